"""A finished run as arrays in the map frame, made from the recorder or read from a run folder."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import repeat
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from amod_dispatch.arrays import Floats, Ints, Points, as_points
from amod_dispatch.policies.interface import NOBODY as NOBODY
from amod_dispatch.record.recorder import Record

REBALANCE, OUT_OF_SERVICE, IN_SERVICE = "rebalance", "out_of_service", "in_service"


@dataclass(frozen=True)
class Rides:
    """A run's rides as parallel arrays, in order of request. A time that never came is NaN."""

    id: list[str]
    status: list[str]
    requested_s: Floats
    pickup_s: Floats
    arrival_s: Floats
    handoffs: Ints
    origin: Points
    destination: Points
    source_id: list[str]

    @classmethod
    def of(cls, record: Record) -> "Rides":
        riders = record.riders.values()
        return cls(
            list(record.riders),
            [rider.status for rider in riders],
            np.array([rider.request.time_s for rider in riders], float),
            np.array([rider.pickup_s for rider in riders], float),
            np.array([rider.arrival_s for rider in riders], float),
            np.array([rider.handoffs for rider in riders], np.int64),
            as_points([rider.request.origin for rider in riders]),
            as_points([rider.request.destination for rider in riders]),
            [rider.source_id for rider in riders],
        )

    def __len__(self) -> int:
        return len(self.id)

    @property
    def wait_s(self) -> Floats:
        return self.pickup_s - self.requested_s


@dataclass(frozen=True)
class Legs:
    """A run's uninterrupted drives as parallel arrays, sorted by vehicle and then by time."""

    vehicle: Ints
    ride: Ints
    """The row in `Rides` of the rider on board, or NOBODY."""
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
    """What a report needs beyond the tables: the fleet, the stops, the streets and plan times."""

    vehicle_ids: list[str]
    vehicle_starts: Points
    stops: Points = field(default_factory=lambda: as_points([]))
    """The stops of the policy's regions, if it has any."""
    streets: Points = field(default_factory=lambda: np.zeros((0, 2, 2)))
    street_s: Floats = field(default_factory=lambda: np.zeros((0, 2)))
    """The time along each street, forwards and backwards. Not finite against a one-way street."""
    plan_at_s: Floats = field(default_factory=lambda: np.zeros(0))
    plan_ms: Floats = field(default_factory=lambda: np.zeros(0))
    street_nodes: Ints = field(default_factory=lambda: np.zeros((0, 2), dtype=np.int64))
    """The node at each end of each street. Without them, streets join where their ends meet."""
    no_stopping: Ints = field(default_factory=lambda: np.zeros(0, dtype=np.int64))
    """The rows of the streets on which no vehicle may stop."""


DETAIL_SHAPES = {
    "vehicle_starts": (-1, 2),
    "stops": (-1, 2),
    "streets": (-1, 2, 2),
    "street_s": (-1, 2),
    "plan_at_s": (-1,),
    "plan_ms": (-1,),
}
OPTIONAL_DETAIL_SHAPES = {"street_nodes": (-1, 2), "no_stopping": (-1,)}
"""The arrays of whole numbers, which a stored run may lack."""


@dataclass(frozen=True)
class RunLog:
    summary: dict[str, Any]
    rides: Rides
    legs: Legs
    details: Details
    events: list[Event] | None
    """The rows of events.csv, or None if the run's folder lacks that file."""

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
        """The times at which the run's first request or drive began, and its last one ended."""
        times_s = np.concatenate([self.rides.requested_s, self.legs.start_s, self.legs.end_s])
        if not len(times_s):
            return 0.0, 1.0
        return float(times_s.min()), float(times_s.max()) + max(self.stop_time_s, 1.0)

    @property
    def stop_time_s(self) -> float:
        return float(self.summary.get("settings", {}).get("stop_time_s", 0.0))


def rows_of(ids: Iterable[str], known: Sequence[str]) -> Ints:
    """Finds each id's index in `known`, or NOBODY if it is not there."""
    row = {name: index for index, name in enumerate(known)}
    return np.fromiter(map(row.get, ids, repeat(NOBODY)), np.int64)


def _events(record: Record) -> list[Event]:
    events = [Event(time_s, REBALANCE, vehicle_id) for time_s, vehicle_id in record.rebalances]
    events += [
        Event(time_s, IN_SERVICE if in_service else OUT_OF_SERVICE, vehicle_id)
        for time_s, vehicle_id, in_service in record.service_changes
    ]
    # A status is repeated if its client asks again, so only the first copy is kept.
    first_told = {(s.ride_id, s.revision): (time_s, s) for time_s, s in reversed(record.notices)}
    events += [
        Event(time_s, status.state.name.lower(), status.vehicle_id, status.ride_id, status.reason)
        for time_s, status in reversed(first_told.values())
    ]
    return sorted(events, key=attrgetter("time_s"))
