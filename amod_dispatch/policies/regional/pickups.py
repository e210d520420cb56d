"""Gives vehicles to riders in the order in which the regional LP boards them.

The model cannot tell apart the vehicles of a region, nor see that one across the border is nearer.
So the LP says whose turn it is, and exact times say which vehicle goes.
"""

import numpy as np

from amod_dispatch.arrays import Bools, Floats, Ints
from amod_dispatch.policies.candidates import near_pairs
from amod_dispatch.policies.interface import NOBODY, Context, Plan, Snapshot
from amod_dispatch.policies.pairing import match_all, pair_up
from amod_dispatch.policies.regional.column_generation import Relaxation
from amod_dispatch.policies.regional.counts import Counts
from amod_dispatch.policies.regional.rounding import boarding_steps
from amod_dispatch.policies.timing import Timeline

_CANDIDATES = 16  # How many nearest partners a rider or a vehicle considers.
_KEEP_STEPS = 0.1  # What a reassignment must save to replace a pickup in the plan in force.
_TURN_WEIGHT = 0.5
"""How many steps of driving it is worth to serve a rider whose turn is one step earlier. At 1, an
overloaded fleet's longest waits are a tenth shorter, and its mean wait is up to 6% longer."""
_STEPS_PER_DOUBLING = 0.5
"""How far each doubling of a rider's weight moves their turn forward. The LP boards a remote rider
late however much they weigh, as the vehicle has far to come."""
_MOST_LEFT_OVER = 300  # How many riders in one tick try every idle vehicle, which is slow.


def boarding_order(snapshot: Snapshot, counts: Counts, relaxation: Relaxation) -> Ints:
    """The step in which each rider boards. It is 0 for those whose pickup is already that near."""
    step = np.zeros(len(snapshot.riders), dtype=np.int64)
    waiting = np.flatnonzero(counts.rider_group != NOBODY)
    # Within a group, those who have a vehicle keep their turn, and then the oldest go first.
    waiting = waiting[np.argsort(~np.isin(waiting, snapshot.plan.fetch), kind="stable")]
    step[waiting] = boarding_steps(relaxation, counts.rider_group[waiting])
    return step


class Pickups:
    def __init__(self, context: Context, step_s: float) -> None:
        self._travel = context.travel
        self._stop_time_s = context.settings.stop_time_s
        self._step_s = step_s

    def assign(
        self, snapshot: Snapshot, plan: Plan, boarding_step: Ints, doublings: Ints, is_held: Bools
    ) -> None:
        """Adds pickups to `plan`, for the vehicles that are free within a step and not held."""
        turn = boarding_step - _STEPS_PER_DOUBLING * doublings
        self._pair_neighbours(snapshot, plan, turn, is_held)
        self._pair_those_left(snapshot, plan, turn, is_held)

    def _pair_neighbours(
        self, snapshot: Snapshot, plan: Plan, turn: Floats, is_held: Bools
    ) -> None:
        """Pairs near vehicles and riders, for the least sum of times to pickup and of turns."""
        vehicles, before, step_s = snapshot.vehicles, snapshot.plan.fetch, self._step_s
        is_soon = (vehicles.free_in_s <= step_s + self._stop_time_s) | (before != NOBODY)
        soon = np.flatnonzero(is_soon & (plan.fetch == NOBODY) & ~is_held)
        waiting = snapshot.unassigned_riders(plan)
        if not (len(soon) and len(waiting)):
            return
        pickups = snapshot.riders.position[waiting]
        row, column = near_pairs(
            self._travel, vehicles.free_at[soon], vehicles.free_in_s[soon], pickups, _CANDIDATES
        )
        on_its_way = np.flatnonzero(np.isin(before[soon], waiting))
        row = np.append(row, on_its_way)
        column = np.append(column, np.searchsorted(waiting, before[soon[on_its_way]]))
        vehicle, rider = soon[row], waiting[column]
        cost_s = Timeline(snapshot, self._travel, self._stop_time_s).pickup_in_s(vehicle, rider)
        is_timely = cost_s <= snapshot.riders.expires_in_s[rider]
        cost_s -= _KEEP_STEPS * step_s * (before[vehicle] == rider)
        # Even for the rider whose turn is last, any pickup beats leaving a vehicle idle.
        lead = turn[waiting].max() - turn[waiting]
        unserved_s = cost_s.max() + step_s * (1 + _TURN_WEIGHT * lead)
        chosen = pair_up(row, column, (unserved_s[column] - cost_s) * is_timely)
        plan.fetch[vehicle[chosen]] = rider[chosen]

    def _pair_those_left(
        self, snapshot: Snapshot, plan: Plan, turn: Floats, is_held: Bools
    ) -> None:
        """Sends idle vehicles, however far, to riders whose neighbours have all been taken."""
        idle, riders = snapshot.idle_vehicles(plan), snapshot.unassigned_riders(plan)
        idle = idle[~is_held[idle]]
        if len(idle) and len(riders):
            riders = riders[np.argsort(turn[riders], kind="stable")[:_MOST_LEFT_OVER]]
            starts, pickups = snapshot.vehicles.position[idle], snapshot.riders.position[riders]
            within_s = snapshot.riders.expires_in_s[riders]
            row, column = match_all(self._travel, starts, pickups, within_s=within_s)
            plan.fetch[idle[row]] = riders[column]
