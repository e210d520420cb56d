"""What a policy is given, and what it returns."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Protocol

import numpy as np

from amod_dispatch.arrays import Bools, Floats, Ints, Points
from amod_dispatch.city.regions import Regions
from amod_dispatch.city.site import Site
from amod_dispatch.city.travel import Travel
from amod_dispatch.demand.trips import History
from amod_dispatch.fleet.schedule import Schedule, VehicleState, schedule
from amod_dispatch.protocol import Goal, GoalKind, Goals
from amod_dispatch.settings import Settings

__all__ = ["NOBODY", "Context", "Plan", "Policy", "Riders", "Snapshot", "Vehicles"]
__all__ += ["Goal", "GoalKind", "Goals", "Schedule"]

NOBODY = -1
"""The value of `Plan.fetch` for a vehicle that is to collect no rider."""

_MOST_STOPS_WITH_A_REGION_EACH = 200


@dataclass(frozen=True)
class Vehicles:
    """The vehicles that can be given work, as parallel arrays."""

    id: list[str]
    position: Points
    occupied: Bools
    """Whether each vehicle has a rider, from reaching them until they have alighted."""
    free_at: Points
    """Where each vehicle will next be empty. For an empty vehicle, that is where it is."""
    free_in_s: Floats
    may_hand_off: Bools
    """Whether a plan may set each vehicle's rider down at a stop, for another to collect."""
    goals: list[Goals] = field(default_factory=list)
    """What each vehicle has left to do, in order."""
    door_closes_in_s: Floats = field(default_factory=lambda: np.zeros(0))
    """How long until the rider at each vehicle's door is in or out. NaN if nobody is at it."""

    def __len__(self) -> int:
        return len(self.id)

    def fixed_goals(self, vehicle: int) -> Goals:
        """The goals of the vehicle's present rider, with which any new list of goals must begin."""
        goals = self.goals[vehicle] if self.occupied[vehicle] else ()
        return tuple(goal for goal in goals if goal.ride_id == goals[0].ride_id)


@dataclass(frozen=True)
class Riders:
    """The riders who need a vehicle, as parallel arrays in order of request.

    This includes those with a vehicle on its way, and those being driven to a handoff.
    """

    id: list[str]
    position: Points
    """Where to collect each rider."""
    destination: Points
    elapsed_s: Floats
    """The time since each ride was requested."""
    ready_in_s: Floats
    """The time until each rider stands at `position`. Negative if they already do."""
    in_transfer: Bools
    """Whether each rider is changing vehicle."""
    is_new: Bools
    """Whether this is the first snapshot to have each rider."""
    leg: Ints = field(default_factory=lambda: np.zeros(0, dtype=np.int64))
    """How many times each rider will have changed vehicle when they are next collected."""
    expires_in_s: Floats = field(default_factory=lambda: np.zeros(0))
    """The time within which each rider must be reached, or infinity. Later pickups are dropped."""

    def __len__(self) -> int:
        return len(self.id)

    def goals(self, rider: int) -> Goals:
        """The pickup and the drop-off that serve this rider, to put in a list of goals."""
        (x0, y0), (x1, y1) = self.position[rider].tolist(), self.destination[rider].tolist()
        ride = self.id[rider], int(self.leg[rider])
        return Goal(GoalKind.PICKUP, (x0, y0), *ride), Goal(GoalKind.DROPOFF, (x1, y1), *ride)

    @cached_property
    def _row_by_id(self) -> dict[str, int]:
        return {ride_id: row for row, ride_id in enumerate(self.id)}

    def collected_by(self, goals: Sequence[Goal]) -> list[int]:
        """The rows of the riders whom these goals pick up, in order."""
        pickups = (goal.ride_id for goal in goals if goal.kind is GoalKind.PICKUP)
        return [self._row_by_id[ride_id] for ride_id in pickups if ride_id in self._row_by_id]


@dataclass(frozen=True)
class Plan:
    """What each of a snapshot's vehicles is to do."""

    fetch: Ints
    """The row of the rider whom each vehicle is to collect once it is empty, or NOBODY."""
    move_to: Points
    """Where each vehicle is to wait if it has nobody to fetch. NaN leaves it where it is."""
    set_down_at: Points
    """The stop for a new handoff of the rider on board, or NaN. Once ordered, a handoff stands."""
    goals: dict[int, Goals] = field(default_factory=dict)
    """Whole lists of goals, by vehicle row. A list overrules that vehicle's rows in the arrays."""

    @classmethod
    def idle(cls, vehicles: int) -> "Plan":
        nowhere = np.full((vehicles, 2), np.nan)
        return cls(np.full(vehicles, NOBODY), nowhere, nowhere.copy())

    def copy(self) -> "Plan":
        arrays = self.fetch.copy(), self.move_to.copy(), self.set_down_at.copy()
        return Plan(*arrays, dict(self.goals))

    @property
    def is_moving(self) -> Bools:
        return ~np.isnan(self.move_to[:, 0])


@dataclass(frozen=True)
class Snapshot:
    """The fleet and its waiting riders at one tick, as a policy sees them."""

    now_s: float
    time_of_day_s: float
    vehicles: Vehicles
    riders: Riders
    plan: Plan
    """The plan in force. Returning a copy of it changes nothing."""
    is_weekend: bool | None = None
    """Whether it is Saturday or Sunday. None if the day of the week is not known."""

    def new_trips(self) -> tuple[Points, Points]:
        """The origins and destinations requested since the last snapshot."""
        return self.riders.position[self.riders.is_new], self.riders.destination[self.riders.is_new]

    def idle_vehicles(self, plan: Plan | None = None) -> Ints:
        """The empty vehicles with nobody to fetch, under `plan` or the plan in force."""
        plan = plan or self.plan
        is_spare = plan.fetch == NOBODY
        for vehicle, goals in plan.goals.items():
            is_spare[vehicle] = not self.riders.collected_by(goals)
        return np.flatnonzero(~self.vehicles.occupied & is_spare)

    def unassigned_riders(self, plan: Plan | None = None) -> Ints:
        """The riders whom nobody fetches, oldest first."""
        plan = plan or self.plan
        listed = self.riders.collected_by([goal for goals in plan.goals.values() for goal in goals])
        fetched = np.append(np.delete(plan.fetch, list(plan.goals)), listed)
        return np.setdiff1d(np.arange(len(self.riders)), fetched)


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
        return Site(self.travel, self.stops, stops_for=self.settings.stops_for).waits_at_stops

    def regions(self, count: int, at_stops: bool = False) -> Regions:
        """The regions that the settings ask for, or else `count` of them.

        They are centred on the scenario's stops if vehicles wait only there, or if `at_stops`.
        """
        if self.waits_at_stops and len(self.stops) <= _MOST_STOPS_WITH_A_REGION_EACH:
            count = len(self.stops)
        count = self.settings.regions or max(count, 1)
        stops = self.stops if at_stops or self.waits_at_stops else self.stops[:0]
        if 0 < len(stops) <= count:
            return self.travel.regions(stops)
        return self.travel.regions(Regions.around(self.places, count, stops).stops)

    def ride_s(self, riders: Riders) -> Floats:
        """How long each rider would occupy a vehicle, from boarding to alighting."""
        return (
            self.travel.seconds(riders.position, riders.destination) + 2 * self.settings.stop_time_s
        )

    def schedule(self, snapshot: Snapshot, lists: Sequence[tuple[int, Goals]]) -> list[Schedule]:
        """For each vehicle row and list of goals, when each goal is reached, or why it is not."""
        return schedule_rows(snapshot, lists, self.travel, self.settings.stop_time_s)

    def hop_s(self, regions: Regions) -> float:
        """The usual drive between neighbouring stops, or across the area if there is one stop."""
        first, second = regions.neighbours.T
        starts, ends = regions.stops[first], regions.stops[second]
        if len(regions) == 1:
            starts, ends = self.places.min(axis=0), self.places.max(axis=0)
        return max(float(self.travel.seconds(starts, ends).mean()), self.settings.tick_s)


class Policy(Protocol):
    """A dispatching policy, made from a `Context`. Maps show `regions` and `price_s` if set."""

    def plan(self, snapshot: Snapshot) -> Plan: ...


def schedule_rows(
    snapshot: Snapshot, lists: Sequence[tuple[int, Goals]], travel: Travel, stop_time_s: float
) -> list[Schedule]:
    """Schedules lists of goals for a snapshot's vehicles. Policies call `Context.schedule`."""
    vehicles, riders, rows = snapshot.vehicles, snapshot.riders, [row for row, _ in lists]
    places, doors_s = vehicles.position[rows].tolist(), vehicles.door_closes_in_s[rows].tolist()
    states = [
        VehicleState.of((x, y), vehicles.goals[row], None if math.isnan(door_s) else door_s)
        for row, (x, y), door_s in zip(rows, places, doors_s, strict=True)
    ]
    late = np.flatnonzero(riders.ready_in_s > 0).tolist()
    ready_in_s = {riders.id[rider]: float(riders.ready_in_s[rider]) for rider in late}
    return schedule(states, [goals for _, goals in lists], travel, stop_time_s, ready_in_s)
