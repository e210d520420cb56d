"""Chooses between the pose on a stack's topic and the one on tf, and checks that it is fresh."""

import math

from amod_dispatch.vehicle.bridge.parameters import Parameters
from amod_dispatch.vehicle.bridge.transforms import Transforms
from amod_dispatch.vehicle.stacks.interface import Pose


class Locator:
    def __init__(self, topic: str, parameters: Parameters) -> None:
        self._topic = topic
        self._frame, self._base_frame = parameters.stack_frame, parameters.base_frame
        self._timeout_s = parameters.pose_timeout_s
        self.tf_topic = parameters.in_stack(parameters.tf_topic)
        self.transforms = Transforms(self._frame, self._base_frame)
        self._pose: Pose | None = None
        self._stamp_s, self._received_s = 0.0, -math.inf
        self.fault = ""
        """What is wrong with the pose topic's messages, if they cannot be used."""

    def update(self, pose: Pose, frame: str, stamp_s: float, now_s: float) -> None:
        """Takes a pose from the topic. One that repeats the last stamp does not count as new."""
        if frame.lstrip("/") not in ("", self._frame):
            self._pose = None
            self.fault = f"{self._topic} is in the frame {frame!r:.60}, not {self._frame!r}"
        elif not all(map(math.isfinite, (*pose.position, pose.heading_rad))):
            self._pose, self.fault = None, f"the pose on {self._topic} is not finite"
        elif stamp_s != self._stamp_s or not stamp_s:
            self._pose, self._stamp_s, self._received_s = pose, stamp_s, now_s

    def keep_alive(self, now_s: float) -> None:
        """Counts the topic's last pose as fresh, for a localiser that is silent while parked."""
        self._received_s = now_s

    def locate(self, now_s: float, prefer_tf: bool = False) -> tuple[Pose | None, str]:
        """The vehicle's pose in the stack's frame, or else why there is none."""
        pose, received_s, source = self._pose, self._received_s, f"the pose on {self._topic}"
        if prefer_tf and (found := self.transforms.locate()):
            pose, received_s = found
            source = f"{self._frame} to {self._base_frame} on {self.tf_topic}"
        if not pose:
            return None, self.fault or f"no pose has been heard on {self._topic}"
        is_stale = now_s - received_s > self._timeout_s
        return (None, f"{source} has stopped") if is_stale else (pose, "")
