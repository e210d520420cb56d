"""The part of Autoware's AD API that the bridge uses, with its messages' own numbers."""

import math
from enum import Enum, IntEnum
from typing import NamedTuple, Protocol

from amod_dispatch.arrays import Point
from amod_dispatch.vehicle.stacks.interface import Pose

PLANNER_FAILED = 3
_ARRIVAL_M = 1.0
"""How near to its goal Autoware counts a vehicle as arrived, by default."""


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
    """The AD API services that the bridge calls, by their names."""

    SET_ROUTE = "api/routing/set_route_points"
    CHANGE_ROUTE = "api/routing/change_route_points"
    CLEAR_ROUTE = "api/routing/clear_route"
    ENGAGE = "api/operation_mode/change_to_autonomous"
    STOP = "api/operation_mode/change_to_stop"


class Route(NamedTuple):
    """The route that Autoware has planned."""

    start: Pose
    goal: Pose
    segments: int
    """How many lanelets the route runs along, counting those side by side as one."""

    @property
    def is_backwards(self) -> bool:
        """Whether the goal is behind the start on one lanelet, which Autoware cannot reach."""
        (x0, y0), heading_rad = self.start
        (x1, y1), goal_heading_rad = self.goal
        ahead_m = (x1 - x0) * math.cos(heading_rad) + (y1 - y0) * math.sin(heading_rad)
        # On a lanelet that bends right round, a goal further along is behind, and faces back.
        is_aligned = math.cos(goal_heading_rad - heading_rad) > 0
        return self.segments == 1 and ahead_m < -_ARRIVAL_M and is_aligned

    def leads_to(self, position: Point) -> bool:
        return math.dist(self.goal.position, position) < _ARRIVAL_M


class State(NamedTuple):
    """What Autoware last published about its route, its operation mode and the vehicle."""

    route: RouteState = RouteState.UNKNOWN
    mode: Mode = Mode.UNKNOWN
    has_control: bool = False
    is_in_transition: bool = False
    may_engage: bool = False
    restarts: int = 0
    planned: Route | None = None
    is_in_emergency: bool = False
    """Whether a minimal risk manoeuvre is under way, or has stopped the vehicle."""
    has_open_door: bool = False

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
        """The response to the latest service call, or None until it has come."""
