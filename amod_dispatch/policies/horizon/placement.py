"""Chooses which spare vehicles make the LP's moves, and exactly where they wait."""

import math

import numpy as np

from amod_dispatch.arrays import Floats, Ints, true_rows
from amod_dispatch.compiled import FloatVector, IntVector, compiled
from amod_dispatch.policies.horizon.coverage import Idle, Mesh, Weights, relocate, rough_drive_s
from amod_dispatch.policies.horizon.locations import Locations
from amod_dispatch.policies.horizon.supply import Supply
from amod_dispatch.policies.interface import NOBODY, Context, Plan, Snapshot

_SOON_STEPS = 2.5  # A busy vehicle covers pickups if it will be free within this time.
_BUSY_DELAY = 0.65  # The share of that time by which it counts as being farther away.
_LEAST_PICKUP_STEPS = 0.1  # What is added to every drive to a pickup.
_BEYOND = 1.3  # A location with no vehicle near is this many times its farthest neighbour from one.
_LONGEST_STAY_STEPS = 10.0  # How long a vehicle is taken to stay where no rider comes.
_PRICE_WEIGHT = 0.35  # How much the LP's prices count. Without them, the LP undoes many moves.
_STARTING_STEPS = 0.08  # The waiting that a standing vehicle must save to set off.
_DRIVING = 0.2  # The waiting that each second of its drive must save.
_SENT_DRIVING = 0.06  # The same for a vehicle that the LP has sent, whose drive is only estimated.
_CANDIDATES = 30  # How many locations a vehicle tries at a time.
_REVIEW_STEPS = 0.6  # How often a standing vehicle does that.
_VEHICLES_PER_TURN = 1000  # A larger fleet's vehicles do it less often, which bounds a tick's work.


class Placement:
    """Turns the LP's moves between regions into goals, and improves where idle vehicles stand."""

    def __init__(self, context: Context, locations: Locations, step_s: float) -> None:
        self._travel, self._locations, self._step_s = context.travel, locations, step_s
        fixed = locations.near, locations.near_s, locations.allows_waiting, locations.region
        self._mesh = Mesh(*fixed, np.zeros((len(locations), 2)), *np.zeros((4, len(locations))))
        self._weights = Weights(
            least_pickup_s=_LEAST_PICKUP_STEPS * step_s,
            longest_stay_s=_LONGEST_STAY_STEPS * step_s,
            starting_s=_STARTING_STEPS * step_s,
            driving=_DRIVING,
            sent_driving=_SENT_DRIVING,
            candidates=_CANDIDATES,
        )
        beyond_s = _BEYOND * locations.near_s[:, -1] + self._weights.least_pickup_s
        self._least_coverage = beyond_s**-4
        every_s = max(context.settings.tick_s, context.settings.solve_every_s)
        turns = _REVIEW_STEPS * step_s / every_s, context.fleet_size / _VEHICLES_PER_TURN
        self._turns, self._turn = round(max(*turns, 1)), 0

    def expect(self, requests_per_s: Floats, price_s: Floats) -> None:
        """Sets the forecast requests and the LP's prices, both by location."""
        self._mesh.requests_per_s[:] = requests_per_s
        self._mesh.worth_s[:] = _PRICE_WEIGHT * price_s

    def move(self, snapshot: Snapshot, plan: Plan, supply: Supply, tail: Ints, head: Ints) -> None:
        """Sends a spare vehicle from each region of `tail` to its `head`, and places the others."""
        locations, mesh, travel = self._locations, self._mesh, self._travel
        mesh.embedded[:] = travel.embed(locations.points)
        offset_s = np.where(supply.is_moving, 0.0, supply.drive_s)
        idle = Idle(
            travel.embed(snapshot.vehicles.free_at),
            supply.location.copy(),
            offset_s,
            offset_s + _BUSY_DELAY * supply.free_in_s,
            np.zeros(len(offset_s), dtype=bool),
        )
        if len(tail):
            spare = supply.spare[supply.region[supply.spare].argsort(kind="stable")]
            first, end = supply.region[spare].searchsorted([tail, tail + 1])
            _send(mesh, idle, supply.free_in_s, spare, first, end, locations.of_stop[head])

        # Standing vehicles take turns to look for a better place. One coming free looks at once.
        self._turn = (self._turn + 1) % self._turns
        is_due = supply.free_in_s > 0
        is_due[self._turn :: self._turns] = True
        if len(movers := true_rows(is_due & supply.is_free & ~supply.is_moving | idle.is_sent)):
            is_soon = supply.is_unassigned & (supply.free_in_s <= _SOON_STEPS * self._step_s)
            mesh.coverage[:] = self._least_coverage
            relocate(mesh, idle, self._weights, true_rows(is_soon | supply.is_free), movers)
            plan.move_to[idle.is_sent] = locations.points[idle.location[idle.is_sent]]


@compiled
def _send(
    mesh: Mesh,
    idle: Idle,
    free_in_s: FloatVector,
    spare: IntVector,
    first: IntVector,
    end: IntVector,
    goal: IntVector,
) -> None:
    """Sends to each goal the soonest of its `spare[first:end]` that has not been sent yet."""
    for move in range(len(goal)):
        best, least_s = NOBODY, math.inf
        for index in range(first[move], end[move]):
            vehicle = spare[index]
            time_s = free_in_s[vehicle] + rough_drive_s(mesh, idle, vehicle, goal[move])
            if time_s < least_s and not idle.is_sent[vehicle]:
                best, least_s = vehicle, time_s
        if best != NOBODY:
            idle.location[best], idle.is_sent[best] = goal[move], True
            idle.offset_s[best] = idle.delay_s[best] = 0.0
