"""Chooses a waypoint by which to reach a goal that is behind the vehicle on its own lanelet.

Autoware refuses a route that uses a lanelet twice, so the waypoint cannot go in the same request.
The vehicle is routed to the waypoint, and then to its goal once it has left the lanelet.
"""

import math
from collections import deque

from amod_dispatch.vehicle.stacks.interface import Pose

_TRAIL_STEP_M = 25.0
_STEPS_BACK = 2, 6, 16
"""The first waypoints tried are poses this many steps back on the trail, so up to 400 m."""
_AHEAD_M = 50.0, 150.0
"""The last waypoints tried are this far straight ahead of the vehicle."""
_MOST_DETOURS = 2


class Detour:
    def __init__(self) -> None:
        self._trail: deque[Pose] = deque(maxlen=max(_STEPS_BACK) + 1)
        self._candidates: list[Pose] = []
        self._heading_rad = 0.0
        self._count = 0

    @property
    def waypoint(self) -> Pose | None:
        """Where the vehicle is to be routed for now, in place of its goal."""
        return self._candidates[0] if self._candidates else None

    def follow(self, pose: Pose) -> None:
        """Notes where the vehicle has driven, since those poses are sure to be on a lane."""
        if not self._trail or math.dist(self._trail[0].position, pose.position) >= _TRAIL_STEP_M:
            self._trail.appendleft(pose)

    def reset(self) -> None:
        self._candidates, self._count = [], 0

    def choose_next(self, pose: Pose) -> bool:
        """Starts a detour, or moves on to its next waypoint. Returns whether there is one."""
        if self._candidates:
            del self._candidates[0]
        elif self._count < _MOST_DETOURS:
            (x, y), heading = pose
            behind = [self._trail[min(steps, len(self._trail) - 1)] for steps in _STEPS_BACK]
            ahead = [
                Pose((x + metres * math.cos(heading), y + metres * math.sin(heading)), heading)
                for metres in _AHEAD_M
            ]
            self._candidates = list(dict.fromkeys(behind + ahead))
            self._heading_rad, self._count = heading, self._count + 1
        return bool(self._candidates)

    def has_left_lanelet(self, pose: Pose) -> bool:
        """Whether the vehicle has left its lanelet, judged by a turn of over a right angle."""
        return math.cos(pose.heading_rad - self._heading_rad) < -0.1

    def end(self) -> None:
        self._candidates = []
