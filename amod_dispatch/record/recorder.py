"""Records what really happened in a run. Every reported figure is derived from this record."""

from array import array
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from amod_dispatch.arrays import Floats, Point, Points
from amod_dispatch.protocol import Request, RideState, RideStatus


@dataclass(eq=False, slots=True)
class Rider:
    """One rider's request, and what has happened to them so far."""

    request: Request
    standing_at: Point | None
    """Where the rider is waiting, or None while in a vehicle and once the ride has ended."""
    status: str = "open"
    pickup_s: float | None = None
    arrival_s: float | None = None
    handoffs: int = 0
    set_down_s: float = 0.0
    standing_s: float = 0.0
    """The time that the rider has spent waiting between vehicles, at handoffs."""
    source_id: str = ""
    """The trip's id in the file that is replayed."""
    is_absent: bool = False
    has_cancelled: bool = False
    is_acknowledged: bool = False
    told: tuple[RideState, ...] = ()
    """The final states that the dispatcher has announced. There should only ever be one."""


class Leg(NamedTuple):
    """One uninterrupted drive of a vehicle. `ride_id` is empty if nobody is on board."""

    vehicle_id: str
    start_s: float
    end_s: float
    start: Point
    end: Point
    distance_m: float
    ride_id: str


class LegColumns(NamedTuple):
    vehicle_id: list[str]
    start_s: Floats
    end_s: Floats
    start: Points
    end: Points
    distance_m: Floats
    ride_id: list[str]


class LegLog:
    """A run's drives in the order that they ended, packed because a city's day has a million."""

    def __init__(self, legs: Iterable[Leg] = ()) -> None:
        self._vehicle_ids: list[str] = []
        self._ride_ids: list[str] = []
        self._numbers = array("d")
        for leg in legs:
            self.append(leg)

    def __len__(self) -> int:
        return len(self._ride_ids)

    def __iter__(self) -> Iterator[Leg]:
        rows = zip(self._vehicle_ids, self._rows().tolist(), self._ride_ids, strict=True)
        for vehicle_id, (start_s, end_s, x0, y0, x1, y1, distance_m), ride_id in rows:
            yield Leg(vehicle_id, start_s, end_s, (x0, y0), (x1, y1), distance_m, ride_id)

    def append(self, leg: Leg) -> None:
        vehicle_id, start_s, end_s, (x0, y0), (x1, y1), distance_m, ride_id = leg
        self._vehicle_ids.append(vehicle_id)
        self._ride_ids.append(ride_id)
        self._numbers.fromlist([start_s, end_s, x0, y0, x1, y1, distance_m])

    def columns(self) -> LegColumns:
        rows = self._rows()
        numbers = rows[:, 0], rows[:, 1], rows[:, 2:4], rows[:, 4:6], rows[:, 6]
        return LegColumns(list(self._vehicle_ids), *numbers, list(self._ride_ids))

    def _rows(self) -> Floats:
        return np.array(self._numbers).reshape(-1, 7)


@dataclass
class Record:
    """All that has happened in a run so far."""

    riders: dict[str, Rider] = field(default_factory=dict)
    """The riders by ride id, in order of request."""
    legs: LegLog = field(default_factory=LegLog)
    reassignments: int = 0
    ended: int = 0
    """How many rides have ended."""
    rebalances: list[tuple[float, str]] = field(default_factory=list)
    """The time and the vehicle id of each departure for a place to wait."""
    service_changes: list[tuple[float, str, bool]] = field(default_factory=list)
    """The time, vehicle id and new in-service flag of each change in a vehicle's service."""
    notices: list[tuple[float, RideStatus]] = field(default_factory=list)
    """The time and the status of each setback that a rider was told of, such as a lost vehicle."""

    def end(self, rider: Rider, status: str) -> None:
        if rider.status == "open":
            rider.status, rider.standing_at = status, None
            self.ended += 1
