"""The plan for a tick on which the policy is late or fails: plain matching, and nothing else."""

import numpy as np

from amod_dispatch.city.travel import Travel
from amod_dispatch.policies.interface import NOBODY, Plan, Snapshot
from amod_dispatch.policies.pairing import distinct, near_pairs, pair_up

_CANDIDATES = 16


def fallback_plan(snapshot: Snapshot, travel: Travel, tick_s: float) -> Plan:
    """Keeps the plan in force, and adds pickups for the vehicles that are free by the next tick."""
    plan, vehicles, waiting = snapshot.plan.copy(), snapshot.vehicles, snapshot.unassigned_riders()
    free = np.flatnonzero((plan.fetch == NOBODY) & (vehicles.free_in_s <= tick_s))
    if len(free) and len(waiting):
        start, delay_s = vehicles.free_at[free], vehicles.free_in_s[free]
        pickups = snapshot.riders.position[waiting]
        row, column = distinct(*near_pairs(travel, start, delay_s, pickups, _CANDIDATES))
        cost_s = delay_s[row] + travel.seconds(start[row], pickups[column])
        longest_s = cost_s.max() + tick_s
        passed_over_s = np.full(len(waiting), 2 * longest_s)
        chosen = pair_up(row, column, cost_s, passed_over_s, pickups, longest_s / 10)
        plan.fetch[free[row[chosen]]] = waiting[column[chosen]]
    return plan
