"""Drives Nav2 through its NavigateToPose action."""

import math
from enum import Enum, auto
from typing import Protocol

from amod_dispatch.vehicle.stacks.interface import Pose, Progress, Target

_SILENCE_S = 5.0
"""Nav2 gives feedback many times a second. One that has restarted never mentions the goal again."""
_VERDICT_S = 2.0
"""Nav2 also aborts a goal as it is deactivated. Its nodes' states take this long to show that."""
_RETRY_S = 1.0


class GoalState(Enum):
    SENT = auto()
    ACTIVE = auto()
    SUCCEEDED = auto()
    REJECTED = auto()
    ABORTED = auto()
    CANCELED = auto()


_REFUSALS = {
    GoalState.ABORTED: "Nav2 aborted the goal",
    GoalState.CANCELED: "somebody else cancelled Nav2's goal",
}


class Navigator(Protocol):
    name: str

    def is_ready(self) -> bool: ...

    def inactive_nodes(self) -> list[str]:
        """Those of Nav2's lifecycle nodes that are running, and are not active."""

    def send(self, goal: Pose) -> None: ...

    def state(self) -> GoalState:
        """Of the latest goal only, since Nav2 aborts the one that it pre-empts."""

    def has_spoken(self) -> bool:
        """Whether that goal has had feedback since the last call."""

    def cancel_all(self) -> None: ...

    def has_cancelled(self) -> bool: ...


class Nav2Stack:
    def __init__(self, navigator: Navigator, radius_m: float) -> None:
        self._navigator = navigator
        self._radius_m = radius_m
        self._target: Target | None = None
        self._is_told = True
        self._is_cancelling = self._has_goal = self._is_second_drive = False
        self._heard_s = 0.0
        self._ended_s = math.inf
        self._rejected_s: float | None = None

    @property
    def is_idle(self) -> bool:
        return self._is_told and not (self._target or self._is_cancelling)

    def drive_to(self, target: Target) -> None:
        self._target, self._is_told, self._is_second_drive = target, False, False

    def stop(self) -> None:
        self._target, self._is_told, self._rejected_s = None, False, None

    def step(self, now_s: float, pose: Pose | None) -> Progress:
        navigator = self._navigator
        if not navigator.is_ready():
            self._is_told = self.is_idle
            return Progress(outage=f"Nav2's action {navigator.name} is not there")
        inactive = ", ".join(navigator.inactive_nodes())
        # Without a pose or an active Nav2, no goal is worth sending and no ending worth believing.
        progress = self._drive(now_s, None if inactive else pose)
        if inactive:
            return Progress(outage=f"Nav2 is not active: {inactive}")
        if self._rejected_s is not None:
            return Progress(outage="Nav2 rejects goals, as it does until it is active")
        return progress

    def _drive(self, now_s: float, pose: Pose | None) -> Progress:
        navigator = self._navigator
        if navigator.has_spoken():
            self._heard_s = now_s
        is_silent = now_s - self._heard_s > _SILENCE_S
        state = navigator.state() if self._has_goal else None
        if state not in (None, GoalState.SENT, GoalState.REJECTED):
            self._rejected_s = None

        # Goals and cancellations go by different services, so one could overtake the other.
        self._is_cancelling = self._is_cancelling and not navigator.has_cancelled()
        if (self._is_cancelling or state is GoalState.SENT) and not is_silent:
            return Progress()
        if self._is_told and state and state not in (GoalState.SENT, GoalState.ACTIVE):
            return self._judge_ending(state, now_s, pose)
        may_retry = self._rejected_s is None or now_s - self._rejected_s >= _RETRY_S
        if may_retry and (not self._is_told or (is_silent and not self.is_idle)):
            self._tell(now_s, pose)
        return Progress()

    def _judge_ending(self, state: GoalState, now_s: float, pose: Pose | None) -> Progress:
        assert self._target
        if state is GoalState.REJECTED:
            self._rejected_s = now_s
        if not pose or state is GoalState.REJECTED:
            return self._drive_again()
        if state is GoalState.SUCCEEDED:
            # Nav2 replans once a second. If it ends the old path first, it reports the new goal as
            # reached. A second drive starts from rest, so what it reports is about this goal.
            is_near = math.dist(pose.position, self._target.position) <= self._radius_m
            if not (is_near or self._is_second_drive):
                self._is_second_drive = True
                return self._drive_again()
        else:
            self._ended_s = min(self._ended_s, now_s)
            if now_s - self._ended_s < _VERDICT_S:
                return Progress()
        self._target, self._has_goal = None, False
        return Progress(state is GoalState.SUCCEEDED, _REFUSALS.get(state, ""))

    def _drive_again(self) -> Progress:
        self._is_told = self._has_goal = False
        return Progress()

    def _tell(self, now_s: float, pose: Pose | None) -> None:
        if not self._target:
            self._navigator.cancel_all()
        elif pose:
            self._navigator.send(self._target.approached_from(pose.position))
        else:
            return
        self._has_goal, self._is_cancelling = bool(self._target), not self._target
        self._is_told, self._heard_s, self._ended_s = True, now_s, math.inf
