"""Converts between the stack's map and the dispatcher's."""

import cmath
import math

from amod_dispatch.arrays import Point
from amod_dispatch.bridge.stack import Pose, Target
from amod_dispatch.dispatch.protocol import Goal


class Alignment:
    def __init__(self, origin: Point = (0.0, 0.0), yaw_deg: float = 0.0) -> None:
        """The stack's origin and x axis, as the dispatcher sees them."""
        self._origin = complex(*origin)
        self._yaw_rad = math.radians(yaw_deg)
        self._turn = cmath.rect(1, self._yaw_rad)

    def to_fleet(self, pose: Pose) -> Pose:
        point = complex(*pose.position) * self._turn + self._origin
        return Pose((point.real, point.imag), pose.heading_rad + self._yaw_rad)

    def to_stack(self, goal: Goal) -> Target:
        point = (complex(*goal.position) - self._origin) / self._turn
        heading_rad = None if goal.heading_rad is None else goal.heading_rad - self._yaw_rad
        return Target((point.real, point.imag), heading_rad)
