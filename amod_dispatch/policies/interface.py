"""What a policy is given, and what it returns."""

from dataclasses import dataclass
from typing import Protocol

import numpy as np

from amod_dispatch.arrays import Bools, Floats, Ints, Points
from amod_dispatch.city.regions import Regions
from amod_dispatch.city.travel import Travel
from amod_dispatch.demand.trips import History
from amod_dispatch.settings import Settings

NOBODY = -1

_MOST_STOPS_WITH_A_REGION_EACH = 200


@dataclass(frozen=True)
class Vehicles:
    """The vehicles that can be given work, as parallel arrays."""

    id: list[str]
    position: Points
    occupied: Bools
    """True from reaching a rider until that rider has alighted."""
    free_at: Points
    """Where it will next be empty. An empty vehicle's own position."""
    free_in_s: Floats
    may_hand_off: Bools
    """True if the plan may set its rider down at a stop."""

    def __len__(self) -> int:
        return len(self.id)


@dataclass(frozen=True)
class Riders:
    """The riders who need a vehicle, as parallel arrays in order of request.

    This includes those with a vehicle on its way, and those being driven to a handoff.
    """

    id: list[str]
    position: Points
    """Where to collect them."""
    destination: Points
    elapsed_s: Floats
    """Since the request."""
    ready_in_s: Floats
    """Until they stand at `position`. Negative if they already do."""
    in_transfer: Bools
    """True if they are changing vehicle."""
    is_new: Bools
    """True in the first snapshot that has them."""

    def __len__(self) -> int:
        return len(self.id)


@dataclass(frozen=True)
class Plan:
    """What each of a snapshot's vehicles is to do."""

    fetch: Ints
    """The index of the rider to collect once it is empty, or NOBODY."""
    move_to: Points
    """Where to wait if it has nobody to fetch. NaN to stay where it is."""
    set_down_at: Points
    """The stop for a new handoff of the rider on board, or NaN. Once ordered, a handoff stands."""

    @classmethod
    def idle(cls, vehicles: int) -> "Plan":
        nowhere = np.full((vehicles, 2), np.nan)
        return cls(np.full(vehicles, NOBODY), nowhere, nowhere.copy())

    def copy(self) -> "Plan":
        return Plan(self.fetch.copy(), self.move_to.copy(), self.set_down_at.copy())

    @property
    def is_moving(self) -> Bools:
        return ~np.isnan(self.move_to[:, 0])


@dataclass(frozen=True)
class Snapshot:
    now_s: float
    time_of_day_s: float
    vehicles: Vehicles
    riders: Riders
    plan: Plan
    """The plan in force. Returning a copy of it changes nothing."""
    is_weekend: bool | None = None
    """None if the day of the week is not known."""

    def new_trips(self) -> tuple[Points, Points]:
        """The origins and destinations requested since the last snapshot."""
        return self.riders.position[self.riders.is_new], self.riders.destination[self.riders.is_new]

    def idle_vehicles(self, plan: Plan | None = None) -> Ints:
        """The empty vehicles with nobody to fetch, under `plan` or the plan in force."""
        return np.flatnonzero(~self.vehicles.occupied & ((plan or self.plan).fetch == NOBODY))

    def unassigned_riders(self, plan: Plan | None = None) -> Ints:
        """The riders whom nobody fetches, oldest first."""
        return np.setdiff1d(np.arange(len(self.riders)), (plan or self.plan).fetch)


@dataclass(frozen=True)
class Context:
    """What a policy knows before the first request. Positions are in the map frame."""

    settings: Settings
    fleet_size: int
    travel: Travel
    places: Points
    """Where trips are expected to start and end: those of the history, or an even spread."""
    stops: Points
    """The scenario's own stops, if it has any."""
    history: History | None

    @property
    def waits_at_stops(self) -> bool:
        return len(self.stops) > 0 and self.settings.stops_for != "handoffs"

    def regions(self, count: int) -> Regions:
        """The regions that the settings ask for, or else `count` of them."""
        if self.waits_at_stops and len(self.stops) <= _MOST_STOPS_WITH_A_REGION_EACH:
            count = len(self.stops)
        count = self.settings.regions or max(count, 1)
        if 0 < len(self.stops) <= count:
            return self.travel.regions(self.stops)
        return self.travel.regions(Regions.around(self.places, count, self.stops).stops)

    def ride_s(self, riders: Riders) -> Floats:
        """How long each would occupy a vehicle, from boarding to alighting."""
        return (
            self.travel.seconds(riders.position, riders.destination) + 2 * self.settings.stop_time_s
        )

    def hop_s(self, regions: Regions) -> float:
        """The usual drive between neighbouring stops, or across the area if there is one stop."""
        first, second = np.array(regions.graph.edges, dtype=np.int64).reshape(-1, 2).T
        starts, ends = regions.stops[first], regions.stops[second]
        if len(regions) == 1:
            starts, ends = self.places.min(axis=0), self.places.max(axis=0)
        return max(float(self.travel.seconds(starts, ends).mean()), self.settings.tick_s)


class Policy(Protocol):
    """Maps also draw a policy's `regions` and its `price_s` by region, if it has them."""

    def plan(self, snapshot: Snapshot) -> Plan: ...
