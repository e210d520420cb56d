"""A run as arrays in the map frame, whether it has just ended or was read from its folder."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import repeat
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from amod_dispatch.arrays import Floats, Ints, Points, as_points
from amod_dispatch.sim.record import Record

NOBODY = -1
REBALANCE, OUT_OF_SERVICE, IN_SERVICE = "rebalance", "out_of_service", "in_service"


@dataclass(frozen=True)
class Rides:
    """In order of request. A time is NaN if it did not happen."""

    id: list[str]
    status: list[str]
    requested_s: Floats
    pickup_s: Floats
    arrival_s: Floats
    handoffs: Ints
    origin: Points
    destination: Points

    def __len__(self) -> int:
        return len(self.id)

    @property
    def wait_s(self) -> Floats:
        return self.pickup_s - self.requested_s


@dataclass(frozen=True)
class Legs:
    """By vehicle, and then in order of time."""

    vehicle: Ints
    ride: Ints
    """The rider on board, or NOBODY."""
    start_s: Floats
    end_s: Floats
    start: Points
    end: Points

    def __len__(self) -> int:
        return len(self.vehicle)

    def __getitem__(self, rows: Any) -> "Legs":
        return Legs(*(column[rows] for column in vars(self).values()))

    def in_order(self) -> "Legs":
        return self[np.lexsort((self.start_s, self.vehicle))]


class Event(NamedTuple):
    """A row of events.csv."""

    time_s: float
    event: str
    vehicle_id: str
    request_id: str = ""
    reason: str = ""


@dataclass(frozen=True)
class Details:
    """What a report needs to know of the fleet, the ground and the planner."""

    vehicle_ids: list[str]
    vehicle_starts: Points
    stops: Points = field(default_factory=lambda: as_points([]))
    """Of the policy's regions, if it has any."""
    streets: Points = field(default_factory=lambda: np.zeros((0, 2, 2)))
    street_s: Floats = field(default_factory=lambda: np.zeros((0, 2)))
    """Forwards and backwards. Not finite against a one-way street."""
    plan_at_s: Floats = field(default_factory=lambda: np.zeros(0))
    plan_ms: Floats = field(default_factory=lambda: np.zeros(0))


@dataclass(frozen=True)
class RunLog:
    summary: dict[str, Any]
    rides: Rides
    legs: Legs
    details: Details
    events: list[Event] | None
    """None if the folder has no events.csv."""

    @classmethod
    def of(cls, record: Record, summary: dict[str, Any], details: Details) -> "RunLog":
        riders, ride_ids = record.riders.values(), list(record.riders)
        rides = Rides(
            ride_ids,
            [rider.status for rider in riders],
            _floats(riders, "request.time_s"),
            _floats(riders, "pickup_s"),
            _floats(riders, "arrival_s"),
            _floats(riders, "handoffs").astype(np.int64),
            as_points([rider.request.origin for rider in riders]),
            as_points([rider.request.destination for rider in riders]),
        )
        legs = Legs(
            rows_of(map(attrgetter("vehicle_id"), record.legs), details.vehicle_ids),
            rows_of(map(attrgetter("ride_id"), record.legs), ride_ids),
            _floats(record.legs, "start_s"),
            _floats(record.legs, "end_s"),
            as_points([leg.start for leg in record.legs]),
            as_points([leg.end for leg in record.legs]),
        )
        return cls(summary, rides, legs.in_order(), details, _events(record))

    @cached_property
    def span_s(self) -> tuple[float, float]:
        """From the first thing that happened to the last."""
        times_s = np.concatenate([self.rides.requested_s, self.legs.start_s, self.legs.end_s])
        if not len(times_s):
            return 0.0, 1.0
        return float(times_s.min()), float(times_s.max()) + max(self.stop_time_s, 1.0)

    @property
    def stop_time_s(self) -> float:
        return float(self.summary.get("settings", {}).get("stop_time_s", 0.0))


def rows_of(ids: Iterable[str], known: Sequence[str]) -> Ints:
    """Where each id is in `known`, or NOBODY."""
    row = {name: index for index, name in enumerate(known)}
    return np.fromiter(map(row.get, ids, repeat(NOBODY)), np.int64)


def _floats(items: Iterable[object], attribute: str) -> Floats:
    return np.array(list(map(attrgetter(attribute), items)), dtype=float)


def _events(record: Record) -> list[Event]:
    events = [Event(time_s, REBALANCE, vehicle_id) for time_s, vehicle_id in record.rebalances]
    events += [
        Event(time_s, IN_SERVICE if in_service else OUT_OF_SERVICE, vehicle_id)
        for time_s, vehicle_id, in_service in record.service_changes
    ]
    # A client that asks again is told again.
    first_told = {(s.ride_id, s.revision): (time_s, s) for time_s, s in reversed(record.notices)}
    events += [
        Event(time_s, status.state.name.lower(), status.vehicle_id, status.ride_id, status.reason)
        for time_s, status in reversed(first_told.values())
    ]
    return sorted(events, key=attrgetter("time_s"))
