"""Drives a real vehicle to one goal at a time, telling its stack only what has changed."""

import math
from collections import deque

from amod_dispatch.arrays import Point
from amod_dispatch.protocol import DROPOFF, NO_GOAL, Goal, Goals
from amod_dispatch.vehicle.bridge.alignment import Alignment
from amod_dispatch.vehicle.stacks.interface import Pose, Progress, Stack, Target
from amod_dispatch.vehicle.stacks.standstill import Standstill

_POSITIONS_REMEMBERED = 1000


class StackDriver:
    def __init__(
        self,
        stack: Stack,
        alignment: Alignment,
        radius_m: float,
        tolerance_m: float,
        was_driving: bool = False,
    ) -> None:
        """Makes a driver that arrives within `radius_m` of a goal, or within `tolerance_m` if
        the stack says so. If it `was_driving` before a restart, the stack may still have a goal.
        """
        self._stack = stack
        self._alignment = alignment
        self._radius_m = radius_m
        self._tolerance_m = tolerance_m
        self._goal = NO_GOAL
        self._wanted: Target | None = None
        self._sent: Target | None = None
        self._has_stray_goal = was_driving
        self._pulling_up: Standstill | None = None
        self._trail: deque[Point] = deque(maxlen=_POSITIONS_REMEMBERED)
        self.pose: Pose | None = None
        """The vehicle's last known pose, in the dispatcher's frame."""

    @property
    def is_driving(self) -> bool:
        return self._has_stray_goal or not self._stack.is_idle

    def objection(self, goals: Goals) -> str:
        numbers = (x for goal in goals for x in (*goal.position, goal.heading_rad or 0))
        return "" if all(map(math.isfinite, numbers)) else "a goal is not finite"

    def head_for(self, goal: Goal) -> None:
        is_moved_drop_off = goal.kind is DROPOFF and goal.key == self._goal.key
        if is_moved_drop_off and goal.position in self._trail:
            # The rider has cancelled, and gets out wherever the vehicle comes to rest.
            self.halt()
            self._pulling_up = Standstill(self._radius_m)
        else:
            self._wanted, self._pulling_up = self._alignment.to_stack(goal), None
        self._goal = goal

    def halt(self) -> None:
        if self._sent or self._has_stray_goal:
            self._stack.stop()
        self._wanted, self._sent, self._has_stray_goal = None, None, False
        self._goal, self._pulling_up = NO_GOAL, None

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
            # Near enough counts even if the stack gave up: in a handoff the spot may be occupied.
            return progress._replace(has_arrived=True, refusal="")
        if progress.has_arrived and not distance_m <= self._tolerance_m:
            return Progress(refusal=f"its stack arrived {distance_m:.1f} m from the goal")
        return progress

    def _is_at_goal(self, now_s: float, pose: Pose) -> bool:
        """Whether no drive is needed. Sent to where it stands, a car would go round the block."""
        if self._pulling_up:
            return self._pulling_up.is_still(now_s, pose.position)
        wanted = self._wanted
        return wanted is not None and math.dist(pose.position, wanted.position) <= self._radius_m
