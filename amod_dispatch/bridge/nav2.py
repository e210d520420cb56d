"""Drives Nav2 through its NavigateToPose action."""

from enum import Enum, auto
from typing import Protocol

from amod_dispatch.bridge.stack import Pose, Progress, Target

_SILENCE_S = 5.0
"""Nav2 gives feedback many times a second. One that has restarted never mentions the goal again."""


class GoalState(Enum):
    SENT = auto()
    ACTIVE = auto()
    SUCCEEDED = auto()
    REJECTED = auto()
    ABORTED = auto()
    CANCELED = auto()


_REFUSALS = {
    GoalState.REJECTED: "Nav2 rejected the goal, as it does until it is active",
    GoalState.ABORTED: "Nav2 aborted the goal",
    GoalState.CANCELED: "somebody else cancelled Nav2's goal",
}


class Navigator(Protocol):
    name: str

    def is_ready(self) -> bool: ...

    def send(self, goal: Pose) -> None: ...

    def state(self) -> GoalState:
        """Of the latest goal only, since Nav2 aborts the one that it pre-empts."""

    def has_spoken(self) -> bool:
        """Whether that goal has had feedback since the last call."""

    def cancel_all(self) -> None: ...

    def has_cancelled(self) -> bool: ...


class Nav2Stack:
    def __init__(self, navigator: Navigator) -> None:
        self._navigator = navigator
        self._target: Target | None = None
        self._is_told = True
        self._is_cancelling = self._has_goal = False
        self._heard_s = 0.0

    @property
    def is_idle(self) -> bool:
        return self._is_told and not (self._target or self._is_cancelling)

    def drive_to(self, target: Target) -> None:
        self._target, self._is_told = target, False

    def stop(self) -> None:
        self._target, self._is_told = None, False

    def step(self, now_s: float, pose: Pose | None) -> Progress:
        navigator = self._navigator
        if not navigator.is_ready():
            self._is_told = self.is_idle
            return Progress(outage=f"Nav2's action {navigator.name} is not there")
        if navigator.has_spoken():
            self._heard_s = now_s
        is_silent = now_s - self._heard_s > _SILENCE_S
        state = navigator.state() if self._has_goal else None

        # Goals and cancellations go by different services, so one could overtake the other.
        self._is_cancelling = self._is_cancelling and not navigator.has_cancelled()
        if (self._is_cancelling or state is GoalState.SENT) and not is_silent:
            return Progress()
        if self._is_told and state not in (None, GoalState.SENT, GoalState.ACTIVE):
            self._target, self._has_goal = None, False
            return Progress(state is GoalState.SUCCEEDED, _REFUSALS.get(state, ""))
        if not self._is_told or (is_silent and not self.is_idle):
            self._tell(now_s, pose)
        return Progress()

    def _tell(self, now_s: float, pose: Pose | None) -> None:
        if not self._target:
            self._navigator.cancel_all()
        elif pose:
            self._navigator.send(self._target.approached_from(pose.position))
        else:
            return
        self._has_goal, self._is_cancelling = bool(self._target), not self._target
        self._is_told, self._heard_s = True, now_s
