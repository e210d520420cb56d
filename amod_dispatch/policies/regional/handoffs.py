"""Orders the handoffs that the regional LP chooses, and keeps to those under way."""

import numpy as np

from amod_dispatch.arrays import Bools, Ints
from amod_dispatch.city.travel import Travel
from amod_dispatch.policies.interface import NOBODY, GoalKind, Plan, Snapshot
from amod_dispatch.policies.regional.counts import Counts
from amod_dispatch.policies.regional.rounding import Moves


def standing_orders(snapshot: Snapshot) -> Plan:
    """The plan in force, with no pickups but those on either side of a handoff.

    Paired afresh, a vehicle would take back the rider whom it sets down, as nobody is nearer.
    """
    before, in_transfer = snapshot.plan.fetch, snapshot.riders.in_transfer
    plan = Plan.idle(len(before))
    plan.move_to[:] = snapshot.plan.move_to
    if in_transfer.any():
        for vehicle in np.flatnonzero(before != NOBODY).tolist():
            is_giving = snapshot.vehicles.goals[vehicle][0].kind is GoalKind.HANDOFF
            if is_giving or in_transfer[before[vehicle]]:
                plan.fetch[vehicle] = before[vehicle]
    return plan


def order_handoffs(
    snapshot: Snapshot,
    plan: Plan,
    counts: Counts,
    moves: Moves,
    boarding_step: Ints,
    travel: Travel,
) -> Bools:
    """Sets down each rider whom `moves` leave behind, for the nearest who boards in that region.

    Returns which vehicles to keep free for the riders set down, who are not in this snapshot.
    """
    vehicles, offers, groups = snapshot.vehicles, counts.offers, counts.problem.groups
    on_board = np.arange(len(groups) - len(offers.vehicle), len(groups))
    is_held = np.zeros(len(vehicles), dtype=bool)
    for offer in np.flatnonzero(~np.isin(on_board, moves.group)):
        riders = snapshot.unassigned_riders(plan)
        riders = riders[(counts.rider_group[riders] != NOBODY) & (boarding_step[riders] == 0)]
        riders = riders[groups.origin[counts.rider_group[riders]] == offers.region[offer]]
        giver, stop = offers.vehicle[offer], offers.stop[offer]
        others = np.setdiff1d(np.flatnonzero((plan.fetch == NOBODY) & ~is_held), offers.vehicle)
        if len(riders) and len(others):
            drive_s = travel.seconds(stop, snapshot.riders.position[riders])
            plan.fetch[giver], plan.set_down_at[giver] = riders[drive_s.argmin()], stop
            reach_s = vehicles.free_in_s[others] + travel.seconds(vehicles.free_at[others], stop)
            is_held[others[reach_s.argmin()]] = True
    return is_held
