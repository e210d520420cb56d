"""Makes one call at a time, chosen from what Autoware last said of itself."""

import math
from enum import Enum

from amod_dispatch.bridge.autoware.api import (
    PLANNER_FAILED,
    Answer,
    Api,
    Call,
    Mode,
    RouteState,
    State,
)
from amod_dispatch.bridge.autoware.override import Override
from amod_dispatch.bridge.stack import Pose, Progress, Target

_ANSWER_S = 10.0
_PAUSE_S = 0.25
"""Lets the states, which come on topics, catch up with an answer."""
_PATIENCE_S = 30.0
"""For getting under way. Autoware has to plan before it may be engaged."""
_QUARTER_TURNS = (0, 1, -1, 2)
"""Autoware wants a goal within 45 degrees of its lane, so one of these fits any lane."""
_ESSENTIAL = set(Call) - {Call.CHANGE_ROUTE}


class _Phase(Enum):
    IDLE = "rest"
    STOPPING = "stop"
    ROUTING = "take the route"
    ENGAGING = "engage"
    DRIVING = "drive"


class AutowareStack:
    def __init__(self, api: Api) -> None:
        self._api = api
        self._override = Override()
        self._target: Target | None = None
        self._phase = _Phase.IDLE
        self._began_s: float | None = None
        self._pending: tuple[Call, Target | None] | None = None
        self._called_s = self._paused_until_s = -math.inf
        self._turns = 0
        self._must_stop_to_route = False
        self._complaint = ""

    @property
    def is_idle(self) -> bool:
        return self._phase is _Phase.IDLE

    def drive_to(self, target: Target) -> None:
        self._target, self._phase, self._began_s = target, _Phase.ROUTING, None
        self._turns, self._must_stop_to_route, self._complaint = 0, False, ""

    def stop(self) -> None:
        self._target, self._phase = None, _Phase.STOPPING

    def step(self, now_s: float, pose: Pose | None) -> Progress:
        state = self._api.state
        if refusal := self._take_answer(now_s):
            return self._give_up(refusal)
        if outage := self._outage(state):
            if self._target:
                # It may come back with no route, or with somebody else's.
                self.drive_to(self._target)
            return Progress(outage=outage)
        if self._pending or now_s < self._paused_until_s or (self._target and not pose):
            return Progress()

        if self._target and self._phase is not _Phase.ROUTING:
            if state.route is RouteState.ARRIVED:
                self._target, self._phase = None, _Phase.IDLE
                return Progress(has_arrived=True)
            if state.route is RouteState.UNSET:
                self._phase = _Phase.ROUTING
            elif state.is_engaged:
                self._phase, self._began_s = _Phase.DRIVING, None
        if self._phase in (_Phase.ROUTING, _Phase.ENGAGING):
            self._began_s = now_s if self._began_s is None else self._began_s
            if now_s - self._began_s > _PATIENCE_S:
                cause = self._complaint or "autonomous mode is not available"
                return self._give_up(f"Autoware would not {self._phase.value}: {cause}")

        if call := self._next_call(state):
            self._make(call, now_s, pose)
        elif self._phase is _Phase.STOPPING and state.route is RouteState.UNSET:
            self._phase = _Phase.IDLE
        return Progress()

    def _outage(self, state: State) -> str:
        if state.route and state.mode and all(map(self._api.offers, _ESSENTIAL)):
            return self._override.reason(state)
        return "Autoware's AD API is not there"

    def _next_call(self, state: State) -> Call | None:
        is_autonomous = state.mode is Mode.AUTONOMOUS
        if self._phase is _Phase.ENGAGING:
            return Call.ENGAGE if state.may_engage and not is_autonomous else None
        if self._phase is _Phase.ROUTING:
            if state.route is RouteState.UNSET and not is_autonomous:
                return Call.SET_ROUTE
            may_change = self._api.offers(Call.CHANGE_ROUTE) and not self._must_stop_to_route
            if state.route is RouteState.SET and may_change:
                return Call.CHANGE_ROUTE
        elif self._phase is not _Phase.STOPPING:
            return None
        # A route cannot be cleared while it is being driven.
        if is_autonomous:
            return Call.STOP
        return Call.CLEAR_ROUTE if state.route in (RouteState.SET, RouteState.ARRIVED) else None

    def _make(self, call: Call, now_s: float, pose: Pose | None) -> None:
        goal = None
        if self._target and pose and call in (Call.SET_ROUTE, Call.CHANGE_ROUTE):
            position, heading_rad = self._target.approached_from(pose.position)
            goal = Pose(position, heading_rad + _QUARTER_TURNS[self._turns] * math.pi / 2)
        elif call is Call.STOP:
            self._override.expect_stop()
        self._pending, self._called_s = (call, self._target if goal else None), now_s
        self._api.call(call, goal)

    def _take_answer(self, now_s: float) -> str:
        """Returns a refusal, if the answer is one."""
        answer = self._api.answer()
        if not self._pending or (answer is None and now_s - self._called_s < _ANSWER_S):
            return ""
        (call, target), self._pending = self._pending, None
        self._paused_until_s = now_s + _PAUSE_S
        answer = answer or Answer(False, message=f"{call.value} did not answer")
        if not answer.success:
            self._complaint = answer.message or f"{call.value} gave error {answer.code}"
        if not target or target != self._target:
            return ""
        if answer.success:
            self._phase, self._complaint = _Phase.ENGAGING, ""
        elif answer.code != PLANNER_FAILED:
            # Among other things, it refuses a change that is too sudden at speed.
            self._must_stop_to_route = True
        elif target.heading_rad is None and self._turns + 1 < len(_QUARTER_TURNS):
            self._turns += 1
        else:
            return f"Autoware found no route: {self._complaint}"
        return ""

    def _give_up(self, reason: str) -> Progress:
        self.stop()
        return Progress(refusal=reason)
