"""The requests, goals, commands, events and statuses that every part of the package shares.

The files in msg/ carry these over ROS, and describe each field.
"""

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


# The most used enum members are also module constants, here and below. Before Python 3.12, reading
# one from its class takes ten times as long.
HOLD, PICKUP, DROPOFF, HANDOFF, REBALANCE = GoalKind
SET_DOWNS = DROPOFF, HANDOFF


ALIAS_MARK = "#"
"""The mark in a goal's `ride_id` between a reused id and the number that makes it new."""


class Goal(NamedTuple):
    """A place for a vehicle to drive to, and what to do there."""

    kind: GoalKind
    position: Point
    ride_id: str = ""
    leg: int = 0
    heading_rad: float | None = None

    @property
    def key(self) -> tuple[str, int, bool]:
        """The key by which a vehicle recognises a goal: ride, leg, and whether it sets down."""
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
    """Whether each vehicle is in service. None if the source, such as odometry, does not say."""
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
    """A number that rises with each change to the ride. Zero if its request was refused."""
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
    """The messages that a fleet and its riders send to the dispatcher at one moment."""

    now_s: float
    requests: list[Request | Cancellation]
    events: list[Event]
    poses: Poses


@dataclass
class Outbox:
    """The messages that the dispatcher has to send at one moment."""

    commands: list[Command] = field(default_factory=list)
    statuses: list[RideStatus] = field(default_factory=list)
    handoffs: list[Handoff] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def shifted(self, by_s: float) -> "Outbox":
        """The outbox with its expected times moved to another clock."""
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
