"""The part of the AD API that the bridge uses. The numbers are those of its messages."""

from enum import Enum, IntEnum
from typing import NamedTuple, Protocol

from amod_dispatch.bridge.stack import Pose

PLANNER_FAILED = 3


class RouteState(IntEnum):
    UNKNOWN = 0
    UNSET = 1
    SET = 2
    ARRIVED = 3
    CHANGING = 4


class Mode(IntEnum):
    UNKNOWN = 0
    STOP = 1
    AUTONOMOUS = 2
    LOCAL = 3
    REMOTE = 4


class Call(Enum):
    SET_ROUTE = "api/routing/set_route_points"
    CHANGE_ROUTE = "api/routing/change_route_points"
    CLEAR_ROUTE = "api/routing/clear_route"
    ENGAGE = "api/operation_mode/change_to_autonomous"
    STOP = "api/operation_mode/change_to_stop"


class State(NamedTuple):
    route: RouteState = RouteState.UNKNOWN
    mode: Mode = Mode.UNKNOWN
    has_control: bool = False
    is_in_transition: bool = False
    may_engage: bool = False
    restarts: int = 0

    @property
    def is_engaged(self) -> bool:
        return self.mode is Mode.AUTONOMOUS and not self.is_in_transition


class Answer(NamedTuple):
    success: bool
    code: int = 0
    message: str = ""


class Api(Protocol):
    state: State

    def offers(self, call: Call) -> bool: ...

    def call(self, call: Call, goal: Pose | None) -> None: ...

    def answer(self) -> Answer | None:
        """To the latest call, once there is one."""
