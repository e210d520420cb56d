"""Drives a stack that takes goal poses and answers nothing."""

import math
from typing import Protocol

from amod_dispatch.arrays import Point
from amod_dispatch.bridge.stack import Pose, Progress, Target

_SETTLE_S = 1.0
_SETTLE_RADII = 0.1
"""It stands still once it has stayed within this share of the arrival radius for that long."""


class GoalTopic(Protocol):
    name: str

    def listeners(self) -> int: ...

    def publish(self, goal: Pose) -> None: ...


class PlainStack:
    def __init__(self, topic: GoalTopic, radius_m: float) -> None:
        self._topic = topic
        self._radius_m = radius_m
        self._target: Target | None = None
        self._is_told = True
        self._listeners = 0
        self._anchor: Point = (math.inf, math.inf)
        self._anchored_s = 0.0

    @property
    def is_idle(self) -> bool:
        return self._is_told and not self._target

    def drive_to(self, target: Target) -> None:
        self._target, self._is_told = target, False

    def stop(self) -> None:
        self._target, self._is_told = None, False

    def step(self, now_s: float, pose: Pose | None) -> Progress:
        target, before, self._listeners = self._target, self._listeners, self._topic.listeners()
        if target and (self._listeners > before or not pose):
            # The stack may have restarted, and forgotten its goal.
            self._is_told = False
        if not self._listeners:
            return Progress(outage=f"nothing listens for goals on {self._topic.name}")
        if not pose:
            return Progress()

        has_moved = math.dist(pose.position, self._anchor) > _SETTLE_RADII * self._radius_m
        if has_moved or not self._is_told:
            self._anchor, self._anchored_s = pose.position, now_s
        if not self._is_told:
            # Such a stack knows no other way to stop than a goal where it is.
            self._topic.publish(target.approached_from(pose.position) if target else pose)
            self._is_told = True
        is_near = target and math.dist(pose.position, target.position) <= self._radius_m
        if is_near and now_s - self._anchored_s >= _SETTLE_S:
            self._target = None
            return Progress(has_arrived=True)
        return Progress()
