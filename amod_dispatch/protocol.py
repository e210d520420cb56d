"""What the dispatcher hears and says. The files in msg/ carry these and describe each field."""

from dataclasses import dataclass, field
from enum import IntEnum
from itertools import compress
from typing import NamedTuple, TypeAlias

from amod_dispatch.arrays import Bools, Floats, Point, Points


class GoalKind(IntEnum):
    HOLD = 0
    PICKUP = 1
    DROPOFF = 2
    HANDOFF = 3
    REBALANCE = 4


# The members that every ride meets also stand alone, here and below. Before Python 3.12, fetching
# one from its class takes ten times as long.
HOLD, PICKUP, DROPOFF, HANDOFF, REBALANCE = GoalKind
SET_DOWNS = DROPOFF, HANDOFF


ALIAS_MARK = "#"
"""In a goal's `ride_id`, this comes between a reused id and the number that makes it new."""


class Goal(NamedTuple):
    kind: GoalKind
    position: Point
    ride_id: str = ""
    leg: int = 0
    heading_rad: float | None = None

    @property
    def step(self) -> tuple[str, int, bool]:
        """What makes it the same goal to a vehicle. A drop-off or a handoff each ends the leg."""
        return self.ride_id, self.leg, self.kind in SET_DOWNS


Goals: TypeAlias = tuple[Goal, ...]


def booked_id(alias: str) -> str:
    """The id under which a ride was booked, given the alias that its goals carry."""
    return alias.rpartition(ALIAS_MARK)[0]


class Command(NamedTuple):
    vehicle_id: str
    epoch: int
    command_id: int
    goals: Goals


class EventKind(IntEnum):
    ACCEPTED = 0
    REFUSED = 1
    ARRIVED = 2
    BOARDED = 3
    ALIGHTED = 4
    NO_SHOW = 5
    FAILED = 6
    IN_SERVICE = 7
    OUT_OF_SERVICE = 8


ACCEPTED, ARRIVED = EventKind.ACCEPTED, EventKind.ARRIVED
BOARDED, ALIGHTED = EventKind.BOARDED, EventKind.ALIGHTED
NO_GOAL = Goal(HOLD, (0.0, 0.0))


class Event(NamedTuple):
    time_s: float
    vehicle_id: str
    kind: EventKind
    epoch: int = 0
    command_id: int = 0
    goal: Goal = NO_GOAL
    reason: str = ""


class Poses(NamedTuple):
    vehicle_id: list[str]
    position: Points
    heading_rad: Floats
    in_service: Bools | None = None
    """None if the source does not say, as odometry does not."""
    stamp_s: float | None = None

    def only(self, kept: Bools) -> "Poses":
        in_service = None if self.in_service is None else self.in_service[kept]
        ids = list(compress(self.vehicle_id, kept))
        return Poses(ids, self.position[kept], self.heading_rad[kept], in_service, self.stamp_s)


class Request(NamedTuple):
    ride_id: str
    time_s: float
    origin: Point
    destination: Point
    no_handoff: bool = False
    max_wait_s: float = 0.0


class Cancellation(NamedTuple):
    ride_id: str


class RideState(IntEnum):
    WAITING = 0
    ASSIGNED = 1
    BOARDING = 2
    RIDING = 3
    COMPLETED = 10
    CANCELLED = 11
    NO_SHOW = 12
    EXPIRED = 13
    REFUSED = 14
    FAILED = 15

    def __init__(self, number: int) -> None:
        self.is_final = number >= 10


WAITING, ASSIGNED = RideState.WAITING, RideState.ASSIGNED
RIDING, COMPLETED = RideState.RIDING, RideState.COMPLETED


class RideStatus(NamedTuple):
    ride_id: str
    revision: int
    """Zero in the refusal of a request that never became a ride."""
    state: RideState
    vehicle_id: str = ""
    expected_pickup_s: float | None = None
    handoffs: int = 0
    reason: str = ""


class HandoffState(IntEnum):
    PLANNED = 0
    SET_DOWN = 1
    COLLECTED = 2
    CALLED_OFF = 3


class Handoff(NamedTuple):
    ride_id: str
    leg: int
    state: HandoffState
    stop: Point
    giving_vehicle_id: str
    expected_set_down_s: float
    taking_vehicle_id: str = ""
    expected_pickup_s: float | None = None


class Report(NamedTuple):
    """All that a fleet and its riders have to say at one moment."""

    now_s: float
    requests: list[Request | Cancellation]
    events: list[Event]
    poses: Poses


@dataclass
class Outbox:
    """All that the dispatcher has to say at one moment."""

    commands: list[Command] = field(default_factory=list)
    statuses: list[RideStatus] = field(default_factory=list)
    handoffs: list[Handoff] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def shifted(self, by_s: float) -> "Outbox":
        """With its expected times moved to another clock."""
        if not by_s:
            return self

        def shift(time_s: float | None) -> float | None:
            return None if time_s is None else time_s + by_s

        statuses = [s._replace(expected_pickup_s=shift(s.expected_pickup_s)) for s in self.statuses]
        handoffs = [
            handoff._replace(
                expected_set_down_s=handoff.expected_set_down_s + by_s,
                expected_pickup_s=shift(handoff.expected_pickup_s),
            )
            for handoff in self.handoffs
        ]
        return Outbox(self.commands, statuses, handoffs, self.warnings)
