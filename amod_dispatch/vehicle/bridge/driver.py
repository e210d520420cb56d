"""Gets the vehicle to one goal at a time, telling its stack only what has changed."""

import math
from collections import deque

from amod_dispatch.arrays import Point
from amod_dispatch.protocol import Goal
from amod_dispatch.vehicle.bridge.alignment import Alignment
from amod_dispatch.vehicle.stacks.interface import Pose, Progress, Stack, Target
from amod_dispatch.vehicle.stacks.standstill import Standstill

_POSITIONS_REMEMBERED = 1000


class Driver:
    def __init__(
        self,
        stack: Stack,
        alignment: Alignment,
        radius_m: float,
        tolerance_m: float,
        was_driving: bool = False,
    ) -> None:
        """A vehicle within `radius_m` of its goal is there, and one that its stack says is there
        may be `tolerance_m` away. If it `was_driving` before a restart, the stack may have a goal.
        """
        self._stack = stack
        self._alignment = alignment
        self._radius_m = radius_m
        self._tolerance_m = tolerance_m
        self._wanted: Target | None = None
        self._sent: Target | None = None
        self._has_stray_goal = was_driving
        self._pulling_up: Standstill | None = None
        self._trail: deque[Point] = deque(maxlen=_POSITIONS_REMEMBERED)
        self.pose: Pose | None = None
        """The last one known, in the dispatcher's frame."""

    @property
    def is_driving(self) -> bool:
        return self._has_stray_goal or not self._stack.is_idle

    def has_reported(self, position: Point) -> bool:
        """Whether this is exactly one of the vehicle's own recent positions."""
        return position in self._trail

    def head_for(self, goal: Goal) -> None:
        self._wanted, self._pulling_up = self._alignment.to_stack(goal), None

    def halt(self) -> None:
        if self._sent or self._has_stray_goal:
            self._stack.stop()
        self._wanted, self._sent, self._has_stray_goal = None, None, False
        self._pulling_up = None

    def pull_up(self) -> None:
        """Halts, and counts the place where the vehicle comes to rest as its goal."""
        self.halt()
        self._pulling_up = Standstill(self._radius_m)

    def step(self, now_s: float, pose: Pose | None) -> Progress:
        wanted, distance_m = self._wanted, math.nan
        if pose:
            self.pose = self._alignment.to_fleet(pose)
            self._trail.append(self.pose.position)
        if pose and self._is_at_goal(now_s, pose) and not self.is_driving:
            self._wanted = self._pulling_up = None
            return self._stack.step(now_s, pose)._replace(has_arrived=True)
        if pose and wanted:
            distance_m = math.dist(pose.position, wanted.position)
            if wanted != self._sent:
                self._stack.drive_to(wanted)
                self._sent, self._has_stray_goal = wanted, False

        progress = self._stack.step(now_s, pose)
        if not (progress.has_arrived or progress.refusal):
            return progress
        is_current, self._sent = wanted and self._sent == wanted, None
        if not is_current:
            return progress._replace(has_arrived=False, refusal="")
        self._wanted = None
        if distance_m <= self._radius_m:
            # Even if the stack gave up: in a handoff another vehicle may be on the very spot.
            return progress._replace(has_arrived=True, refusal="")
        if progress.has_arrived and not distance_m <= self._tolerance_m:
            return Progress(refusal=f"its stack arrived {distance_m:.1f} m from the goal")
        return progress

    def _is_at_goal(self, now_s: float, pose: Pose) -> bool:
        """Without a drive. Sent to where it stands, a car would go around the block."""
        if self._pulling_up:
            return self._pulling_up.is_still(now_s, pose.position)
        wanted = self._wanted
        return wanted is not None and math.dist(pose.position, wanted.position) <= self._radius_m
