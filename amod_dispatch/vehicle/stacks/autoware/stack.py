"""Drives Autoware with one AD API call at a time, each chosen from its latest state."""

import math
from enum import Enum

from amod_dispatch.vehicle.stacks.autoware.api import (
    PLANNER_FAILED,
    Answer,
    Api,
    Call,
    Mode,
    RouteState,
    State,
)
from amod_dispatch.vehicle.stacks.autoware.detour import Detour
from amod_dispatch.vehicle.stacks.autoware.override import Override
from amod_dispatch.vehicle.stacks.interface import Pose, Progress, Target

_RESPONSE_TIMEOUT_S = 10.0
_PAUSE_S = 0.25
"""The pause after a service's response, in which Autoware's state topics catch up with it."""
_START_TIMEOUT_S = 30.0
"""How long Autoware may take to plan a route and engage, before the goal is refused."""
_REROUTE_PAUSE_S = 1.0
_REROUTE_TIMEOUT_S = 15.0
"""How long a refused change of route, as just before a junction, is retried without stopping."""
_LONGEST_OPEN_DOOR_S = 60.0
_QUARTER_TURNS = (0, 1, -1, 2)
"""The turns tried for a goal with no heading, which must face within 45 degrees of its lane."""
_NO_DETOUR = "the goal is behind it in its lane, and Autoware found no way round"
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
        self._detour = Detour()
        self._target: Target | None = None
        self._phase = _Phase.IDLE
        self._began_s: float | None = None
        self._pending: tuple[Call, Target | None] | None = None
        self._called_s = self._paused_until_s = -math.inf
        self._door_opened_s = math.inf
        self._turns = 0
        self._must_stop_to_route = False
        self._last_error = ""

    @property
    def is_idle(self) -> bool:
        return self._phase is _Phase.IDLE

    def drive_to(self, target: Target) -> None:
        self._target, self._turns = target, 0
        self._detour.reset()
        self._route_afresh()

    def stop(self) -> None:
        self._target, self._phase = None, _Phase.STOPPING
        self._detour.reset()

    def step(self, now_s: float, pose: Pose | None) -> Progress:
        state = self._api.state
        self._door_opened_s = min(self._door_opened_s, now_s) if state.has_open_door else math.inf
        if pose:
            self._detour.follow(pose)
        return self._drive(state, now_s, pose)._replace(has_open_door=state.has_open_door)

    @property
    def _destination(self) -> Target | None:
        """Where the route should end: at a detour's waypoint, or else at the target."""
        return Target(*self._detour.waypoint) if self._detour.waypoint else self._target

    def _route_afresh(self) -> None:
        self._phase, self._began_s = _Phase.ROUTING, None
        self._must_stop_to_route, self._last_error = False, ""

    def _drive(self, state: State, now_s: float, pose: Pose | None) -> Progress:
        if refusal := self._handle_answer(now_s, pose):
            return self._give_up(refusal)
        if outage := self._outage(state, now_s):
            if self._target:
                # Autoware may return from the outage with no route, or with somebody else's.
                self.drive_to(self._target)
            return Progress(outage=outage)
        if self._pending or now_s < self._paused_until_s or (self._target and not pose):
            return Progress()

        if pose and self._target and self._phase is not _Phase.ROUTING:
            ending = self._follow_route(state, pose)
            if ending:
                return ending
        if self._phase in (_Phase.ROUTING, _Phase.ENGAGING):
            if self._began_s is None or state.has_open_door:
                self._began_s = now_s
            if now_s - self._began_s > _START_TIMEOUT_S:
                cause = self._last_error or "autonomous mode is not available"
                return self._give_up(f"Autoware would not {self._phase.value}: {cause}")

        if call := self._next_call(state):
            self._call(call, now_s, pose)
        elif self._phase is _Phase.STOPPING and state.route is RouteState.UNSET:
            self._phase = _Phase.IDLE
        return Progress()

    def _follow_route(self, state: State, pose: Pose) -> Progress | None:
        """Watches a route that Autoware has accepted. Returns how it ended, once it has."""
        detour, has_arrived = self._detour, state.route is RouteState.ARRIVED
        if detour.waypoint and (has_arrived or detour.has_left_lanelet(pose)):
            detour.end()
            self._route_afresh()
        elif has_arrived:
            self._target, self._phase = None, _Phase.IDLE
            return Progress(has_arrived=True)
        elif state.route is RouteState.UNSET:
            self._phase = _Phase.ROUTING
        elif self._leads_nowhere(state):
            if not detour.choose_next(pose):
                return self._give_up(_NO_DETOUR)
            self._route_afresh()
        elif state.is_engaged:
            self._phase, self._began_s = _Phase.DRIVING, None
        return None

    def _leads_nowhere(self, state: State) -> bool:
        route, destination = state.planned, self._destination
        if not (route and destination and route.leads_to(destination.position)):
            return False
        return route.segments == 1 if self._detour.waypoint else route.is_backwards

    def _outage(self, state: State, now_s: float) -> str:
        if not (state.route and state.mode and all(map(self._api.offers, _ESSENTIAL))):
            return "Autoware's AD API is not there"
        override = self._override.reason(state)
        if state.is_in_emergency:
            return "Autoware is making an emergency stop, or has made one"
        is_left_open = now_s - self._door_opened_s > _LONGEST_OPEN_DOOR_S
        return override or ("a door has been left open" if is_left_open else "")

    def _next_call(self, state: State) -> Call | None:
        is_autonomous = state.mode is Mode.AUTONOMOUS
        if self._phase is _Phase.ENGAGING:
            may_engage = state.may_engage and not (is_autonomous or state.has_open_door)
            return Call.ENGAGE if may_engage else None
        if state.route is RouteState.CHANGING and self._phase is _Phase.ROUTING:
            return None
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

    def _call(self, call: Call, now_s: float, pose: Pose | None) -> None:
        goal, destination = None, self._destination
        if destination and pose and call in (Call.SET_ROUTE, Call.CHANGE_ROUTE):
            position, heading_rad = destination.approached_from(pose.position)
            if destination.heading_rad is None:
                heading_rad += _QUARTER_TURNS[self._turns] * math.pi / 2
            goal = Pose(position, heading_rad)
        elif call is Call.STOP:
            self._override.expect_stop()
        self._pending, self._called_s = (call, destination if goal else None), now_s
        self._api.call(call, goal)

    def _handle_answer(self, now_s: float, pose: Pose | None) -> str:
        """Handles the response to the pending call. Returns why the goal is refused, if it is."""
        answer = self._api.answer()
        if not self._pending or (answer is None and now_s - self._called_s < _RESPONSE_TIMEOUT_S):
            return ""
        (call, destination), self._pending = self._pending, None
        self._paused_until_s = now_s + _PAUSE_S
        answer = answer or Answer(False, message=f"{call.value} did not answer")
        if not answer.success:
            self._last_error = answer.message or f"{call.value} gave error {answer.code}"
        if not destination or destination != self._destination:
            return ""
        if answer.success:
            self._phase, self._last_error = _Phase.ENGAGING, ""
        elif answer.code != PLANNER_FAILED:
            self._wait_to_reroute(now_s)
        elif self._detour.waypoint:
            return "" if not pose or self._detour.choose_next(pose) else _NO_DETOUR
        elif destination.heading_rad is None and self._turns + 1 < len(_QUARTER_TURNS):
            self._turns += 1
        else:
            return f"Autoware found no route: {self._last_error}"
        return ""

    def _wait_to_reroute(self, now_s: float) -> None:
        """Retries a refused change of route while the vehicle drives on, and at last stops it."""
        waited_s = 0.0 if self._began_s is None else now_s - self._began_s
        if self._api.state.mode is not Mode.AUTONOMOUS:
            self._must_stop_to_route = True
        elif waited_s > _REROUTE_TIMEOUT_S:
            self._must_stop_to_route, self._began_s = True, None
        else:
            self._paused_until_s = now_s + _REROUTE_PAUSE_S

    def _give_up(self, reason: str) -> Progress:
        self.stop()
        return Progress(refusal=reason)
