"""Drives a stack that takes goal poses and answers nothing."""

import math
from typing import Protocol

from amod_dispatch.vehicle.stacks.interface import Pose, Progress, TargetHolder
from amod_dispatch.vehicle.stacks.standstill import Standstill


class GoalTopic(Protocol):
    """The publisher of a plain stack's goal poses."""

    name: str

    def subscriber_count(self) -> int: ...

    def publish(self, goal: Pose) -> None: ...


class PlainStack(TargetHolder):
    def __init__(self, topic: GoalTopic, radius_m: float) -> None:
        self._topic = topic
        self._radius_m = radius_m
        self._subscribers = 0
        self._standstill = Standstill(radius_m)

    def step(self, now_s: float, pose: Pose | None) -> Progress:
        target = self._target
        before, self._subscribers = self._subscribers, self._topic.subscriber_count()
        if target and (self._subscribers > before or not pose):
            # The stack may have restarted, and forgotten its goal.
            self._is_sent = False
        if not self._subscribers:
            return Progress(outage=f"nothing listens for goals on {self._topic.name}")
        if not pose:
            return Progress()

        if not self._is_sent:
            self._standstill.reset()
            # Such a stack knows no other way to stop than a goal where it is.
            self._topic.publish(target.approached_from(pose.position) if target else pose)
            self._is_sent = True
        is_near = target and math.dist(pose.position, target.position) <= self._radius_m
        if self._standstill.is_still(now_s, pose.position) and is_near:
            self._target = None
            return Progress(has_arrived=True)
        return Progress()
