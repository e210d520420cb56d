"""Decides whether the stack's last pose can still be believed."""

import math

from amod_dispatch.vehicle.stacks.interface import Pose


class Locator:
    def __init__(self, topic: str, frame: str, timeout_s: float) -> None:
        self._topic = topic
        self._frame = frame
        self._timeout_s = timeout_s
        self._pose: Pose | None = None
        self._stamp_s = 0.0
        self._heard_s = -math.inf
        self._fault = f"no pose has been heard on {topic}"

    def hear(self, pose: Pose, frame: str, stamp_s: float, now_s: float) -> None:
        if frame.lstrip("/") not in ("", self._frame):
            self._pose = None
            self._fault = f"{self._topic} is in the frame {frame!r:.60}, not {self._frame!r}"
        elif not all(map(math.isfinite, (*pose.position, pose.heading_rad))):
            self._pose, self._fault = None, f"the pose on {self._topic} is not finite"
        elif stamp_s != self._stamp_s or not stamp_s:
            self._pose, self._stamp_s, self._heard_s = pose, stamp_s, now_s

    def vouch(self, now_s: float) -> None:
        """For a localiser that speaks only when the vehicle moves, and is known to be running."""
        self._heard_s = now_s

    def locate(self, now_s: float) -> tuple[Pose | None, str]:
        """The pose, or else why there is none."""
        if self._pose and now_s - self._heard_s > self._timeout_s:
            return None, f"the pose on {self._topic} has stopped"
        return self._pose, "" if self._pose else self._fault
