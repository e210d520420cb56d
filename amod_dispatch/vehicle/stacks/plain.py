"""Drives a stack that takes goal poses and answers nothing."""

import math
from typing import Protocol

from amod_dispatch.vehicle.stacks.interface import Pose, Progress, Target
from amod_dispatch.vehicle.stacks.standstill import Standstill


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
        self._standstill = Standstill(radius_m)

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

        if not self._is_told:
            self._standstill.reset()
            # Such a stack knows no other way to stop than a goal where it is.
            self._topic.publish(target.approached_from(pose.position) if target else pose)
            self._is_told = True
        is_near = target and math.dist(pose.position, target.position) <= self._radius_m
        if self._standstill.is_still(now_s, pose.position) and is_near:
            self._target = None
            return Progress(has_arrived=True)
        return Progress()
