"""A run as arrays in the map frame, whether it has just ended or was read from its folder."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import chain, repeat
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from amod_dispatch.arrays import Floats, Ints, Points, as_points
from amod_dispatch.record.recorder import Record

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

    @classmethod
    def of(cls, record: Record) -> "Rides":
        riders = record.riders.values()
        rows = (
            (
                r.request.time_s,
                r.pickup_s,
                r.arrival_s,
                r.handoffs,
                *r.request.origin,
                *r.request.destination,
            )
            for r in riders
        )
        numbers = np.fromiter(chain.from_iterable(rows), float).reshape(-1, 8)
        requested_s, pickup_s, arrival_s, handoffs = numbers[:, :4].T
        return cls(
            list(record.riders),
            [rider.status for rider in riders],
            requested_s,
            pickup_s,
            arrival_s,
            handoffs.astype(np.int64),
            numbers[:, 4:6],
            numbers[:, 6:],
        )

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
        rides, drives = Rides.of(record), record.legs.columns()
        legs = Legs(
            rows_of(drives.vehicle_id, details.vehicle_ids),
            rows_of(drives.ride_id, rides.id),
            drives.start_s,
            drives.end_s,
            drives.start,
            drives.end,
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
