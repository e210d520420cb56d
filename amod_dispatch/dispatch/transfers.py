"""Makes sure that a rider who is set down is collected in time, whatever the policy plans."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from amod_dispatch.arrays import Bools, Floats, true_rows
from amod_dispatch.city.travel import Travel
from amod_dispatch.policies.interface import NOBODY, Plan, Snapshot
from amod_dispatch.policies.timing import Timeline
from amod_dispatch.settings import Settings

# What each way of covering a rider costs, from best to worst. Seconds only break ties.
_PLANNED, _IN_RESERVE, _DIVERTED, _LATE = 0.0, 1e6, 1e7, 1e10
_MARGIN_TICKS = 3


def protect_transfers(snapshot: Snapshot, plan: Plan, travel: Travel, settings: Settings) -> Plan:
    """Keeps a different vehicle within reach of each rider who is changing vehicle.

    That vehicle may finish other work first, and is diverted only once it has to be. A new
    handoff for which no vehicle can be kept is dropped.
    """
    vehicles, riders = snapshot.vehicles, snapshot.riders
    changing = true_rows(riders.in_transfer)
    giving = true_rows(~np.isnan(plan.set_down_at[:, 0]))
    if not (len(changing) or len(giving)) or not len(vehicles):
        return plan

    timeline = Timeline(snapshot, travel, settings.stop_time_s)
    timeline.set_down(plan)
    stops = np.concatenate([riders.position[changing], timeline.free_at[giving]])
    ready_s = np.concatenate([riders.ready_in_s[changing], timeline.free_in_s[giving]])
    deadline_s = ready_s[:, None] + settings.max_standing_s

    def reach_s() -> Floats:
        return (travel.seconds_table(timeline.free_at, stops) + timeline.free_in_s[:, None]).T

    directly_s = reach_s()
    timeline.carry(plan.fetch)
    afterwards_s = reach_s() + _MARGIN_TICKS * settings.tick_s

    rider = np.append(changing, np.full(len(giving), NOBODY))
    is_new = (rider == NOBODY)[:, None]
    is_timely = directly_s <= deadline_s
    cover = np.select(
        [
            is_timely & (plan.fetch == rider[:, None]) & ~is_new,
            afterwards_s <= deadline_s,
            is_timely & ~is_new,
        ],
        [_PLANNED, _IN_RESERVE, _DIVERTED],
        np.where(is_new, _LATE, 10 * _LATE),
    )
    # A vehicle that is itself about to set a rider down cannot also be sent elsewhere.
    cover[:, giving] = np.where(cover[:, giving] == _DIVERTED, 10 * _LATE, cover[:, giving])

    plan, is_covered = plan.copy(), np.zeros(len(rider), dtype=bool)
    for row, vehicle in zip(*linear_sum_assignment(cover + directly_s), strict=True):
        is_covered[row] = cover[row, vehicle] < _LATE
        if rider[row] != NOBODY and cover[row, vehicle] != _IN_RESERVE:
            plan.fetch[plan.fetch == rider[row]] = NOBODY
            plan.fetch[vehicle] = rider[row]
        elif rider[row] != NOBODY:
            _withdraw_if_late(plan, rider[row], is_timely[row])
    plan.set_down_at[giving[~is_covered[len(changing) :]]] = np.nan
    return plan


def _withdraw_if_late(plan: Plan, rider: int, is_timely: Bools) -> None:
    plan.fetch[(plan.fetch == rider) & ~is_timely] = NOBODY
