"""Gets the vehicle to one goal at a time, telling its stack only what has changed."""

import math

from amod_dispatch.bridge.alignment import Alignment
from amod_dispatch.bridge.stack import Pose, Progress, Stack, Target
from amod_dispatch.dispatch.protocol import Goal

_ASTRAY_RADII = 10
"""A stack has its own tolerance, but one that arrives further off than this had another goal."""


class Driver:
    def __init__(
        self, stack: Stack, alignment: Alignment, radius_m: float, was_driving: bool = False
    ) -> None:
        """If it `was_driving` before a restart, the stack may still have a goal."""
        self._stack = stack
        self._alignment = alignment
        self._radius_m = radius_m
        self._wanted: Target | None = None
        self._sent: Target | None = None
        self._has_stray_goal = was_driving
        self.pose: Pose | None = None
        """The last one known, in the dispatcher's frame."""

    @property
    def is_driving(self) -> bool:
        return self._has_stray_goal or not self._stack.is_idle

    def head_for(self, goal: Goal) -> None:
        self._wanted = self._alignment.to_stack(goal)

    def halt(self) -> None:
        if self._sent or self._has_stray_goal:
            self._stack.stop()
        self._wanted, self._sent, self._has_stray_goal = None, None, False

    def step(self, now_s: float, pose: Pose | None) -> Progress:
        wanted, distance_m = self._wanted, math.nan
        if pose:
            self.pose = self._alignment.to_fleet(pose)
        if pose and wanted:
            distance_m = math.dist(pose.position, wanted.position)
            # Sent to where it stands, a car would drive around the block.
            if distance_m <= self._radius_m and not self.is_driving:
                self._wanted = None
                return self._stack.step(now_s, pose)._replace(has_arrived=True)
            if wanted != self._sent:
                self._stack.drive_to(wanted)
                self._sent, self._has_stray_goal = wanted, False

        progress = self._stack.step(now_s, pose)
        if not (progress.has_arrived or progress.refusal):
            return progress
        is_current, self._sent = self._sent == wanted, None
        if not is_current:
            return Progress(outage=progress.outage)
        self._wanted = None
        if distance_m <= self._radius_m:
            # Even if the stack gave up: in a handoff another vehicle may be on the very spot.
            return Progress(has_arrived=True)
        if progress.has_arrived and distance_m > _ASTRAY_RADII * self._radius_m:
            return Progress(refusal=f"its stack arrived {distance_m:.1f} m from the goal")
        return progress
