"""The plan for a tick on which the policy is late or fails: plain matching, and nothing else."""

import numpy as np

from amod_dispatch.city.travel import Travel
from amod_dispatch.policies.candidates import near_pairs
from amod_dispatch.policies.interface import NOBODY, Plan, Snapshot
from amod_dispatch.policies.pairing import pair_up

_CANDIDATES = 16


def fallback_plan(snapshot: Snapshot, travel: Travel, tick_s: float) -> Plan:
    """Keeps the plan in force, and adds pickups for the vehicles that are free by the next tick."""
    plan, vehicles, waiting = snapshot.plan.copy(), snapshot.vehicles, snapshot.unassigned_riders()
    free = np.flatnonzero((plan.fetch == NOBODY) & (vehicles.free_in_s <= tick_s))
    if len(free) and len(waiting):
        start, delay_s = vehicles.free_at[free], vehicles.free_in_s[free]
        pickups = snapshot.riders.position[waiting]
        row, column = near_pairs(travel, start, delay_s, pickups, _CANDIDATES)
        cost_s = delay_s[row] + travel.seconds(start[row], pickups[column])
        is_timely = cost_s <= snapshot.riders.expires_in_s[waiting[column]]
        chosen = pair_up(row, column, (2 * (cost_s.max() + tick_s) - cost_s) * is_timely)
        plan.fetch[free[row[chosen]]] = waiting[column[chosen]]
    return plan
