"""Finds a vehicle's pose from the latest transforms on tf.

tf2's buffer orders transforms by their stamps, so it freezes when a clock steps back. The bridge
needs no history, only the newest of each link and whether each is still being sent.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.spatial.transform import Rotation

from amod_dispatch.vehicle.stacks.interface import Pose

_MOST_FRAMES = 1000
_DEEPEST = 50


class Transform(NamedTuple):
    """One link of tf: where the frame `child` is in the frame `parent`."""

    parent: str
    child: str
    translation_m: tuple[float, float, float]
    rotation_xyzw: tuple[float, float, float, float]
    stamp_s: float


class Transforms:
    def __init__(self, map_frame: str, base_frame: str) -> None:
        self._map_frame = map_frame
        self._base_frame = base_frame
        self._links: dict[str, tuple[Transform, float]] = {}
        """The latest transform of each child frame, with the time when its stamp last changed."""

    def update(self, transform: Transform, now_s: float, is_static: bool = False) -> None:
        numbers = *transform.translation_m, *transform.rotation_xyzw
        if not (math.isfinite(sum(numbers)) and math.hypot(*transform.rotation_xyzw) > 0.5):
            return
        child = transform.child.lstrip("/")
        before = self._links.get(child)
        is_new = not before or is_static or before[0].stamp_s != transform.stamp_s
        if is_new and (before or len(self._links) < _MOST_FRAMES):
            self._links[child] = transform, math.inf if is_static else now_s

    def locate(self) -> tuple[Pose, float] | None:
        """The base's pose in the map, and when the oldest link between the two was updated."""
        # The base's origin, and a point a metre in front of it.
        points = np.array([[0.0, 0.0, 0.0], [1.0, 0.0, 0.0]])
        frame, updated_s = self._base_frame, math.inf
        for _ in range(_DEEPEST):
            if frame not in self._links:
                break
            link, link_s = self._links[frame]
            points = Rotation.from_quat(link.rotation_xyzw).apply(points) + link.translation_m
            frame, updated_s = link.parent.lstrip("/"), min(updated_s, link_s)
            if frame == self._map_frame:
                (x, y, _), (front_x, front_y, _) = points.tolist()
                return Pose((x, y), math.atan2(front_y - y, front_x - x)), updated_s
        return None
