"""Drives Nav2 through its NavigateToPose action."""

import math
from enum import Enum, auto
from typing import Protocol

from amod_dispatch.vehicle.stacks.interface import Pose, Progress, Target, TargetHolder

_FEEDBACK_TIMEOUT_S = 5.0
"""A goal is sent again after this long without feedback, since a restarted Nav2 forgets it."""
_ABORT_GRACE_S = 2.0
"""An aborted goal is refused only after this long, in case Nav2 was just being deactivated."""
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
    """The client of Nav2's NavigateToPose action."""

    name: str

    def is_ready(self) -> bool: ...

    def inactive_nodes(self) -> list[str]:
        """The names of Nav2's lifecycle nodes that are running, and are not active."""

    def send(self, goal: Pose) -> None: ...

    def state(self) -> GoalState:
        """The state of the latest goal. Nav2 aborts each one that it pre-empts."""

    def had_feedback(self) -> bool:
        """Whether the latest goal has had feedback since the last call."""

    def cancel_all(self) -> None: ...

    def has_cancelled(self) -> bool: ...


class Nav2Stack(TargetHolder):
    def __init__(self, navigator: Navigator, radius_m: float) -> None:
        self._navigator = navigator
        self._radius_m = radius_m
        self._is_cancelling = self._has_goal = self._is_second_drive = False
        self._feedback_s = 0.0
        self._ended_s = math.inf
        self._rejected_s: float | None = None

    @property
    def is_idle(self) -> bool:
        return super().is_idle and not self._is_cancelling

    def drive_to(self, target: Target) -> None:
        super().drive_to(target)
        self._is_second_drive = False

    def stop(self) -> None:
        super().stop()
        self._rejected_s = None

    def step(self, now_s: float, pose: Pose | None) -> Progress:
        navigator = self._navigator
        if not navigator.is_ready():
            self._is_sent = self.is_idle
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
        if navigator.had_feedback():
            self._feedback_s = now_s
        is_silent = now_s - self._feedback_s > _FEEDBACK_TIMEOUT_S
        state = navigator.state() if self._has_goal else None
        if state not in (None, GoalState.SENT, GoalState.REJECTED):
            self._rejected_s = None

        # Goals and cancellations go by different services, so one could overtake the other.
        self._is_cancelling = self._is_cancelling and not navigator.has_cancelled()
        if (self._is_cancelling or state is GoalState.SENT) and not is_silent:
            return Progress()
        if self._is_sent and state and state not in (GoalState.SENT, GoalState.ACTIVE):
            return self._handle_result(state, now_s, pose)
        may_retry = self._rejected_s is None or now_s - self._rejected_s >= _RETRY_S
        if may_retry and (not self._is_sent or (is_silent and not self.is_idle)):
            self._send(now_s, pose)
        return Progress()

    def _handle_result(self, state: GoalState, now_s: float, pose: Pose | None) -> Progress:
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
            if now_s - self._ended_s < _ABORT_GRACE_S:
                return Progress()
        self._target, self._has_goal = None, False
        return Progress(state is GoalState.SUCCEEDED, _REFUSALS.get(state, ""))

    def _drive_again(self) -> Progress:
        self._is_sent = self._has_goal = False
        return Progress()

    def _send(self, now_s: float, pose: Pose | None) -> None:
        if not self._target:
            self._navigator.cancel_all()
        elif pose:
            self._navigator.send(self._target.approached_from(pose.position))
        else:
            return
        self._has_goal, self._is_cancelling = bool(self._target), not self._target
        self._is_sent, self._feedback_s, self._ended_s = True, now_s, math.inf
