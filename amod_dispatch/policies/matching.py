"""The `matching` policy: matches all riders afresh at each tick, then spreads spare vehicles."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from amod_dispatch.arrays import Floats, Ints
from amod_dispatch.policies.demand_shares import DemandShares
from amod_dispatch.policies.interface import Context, Plan, Snapshot
from amod_dispatch.policies.pairing import match_all

_SOON_S = 400.0  # A busy vehicle is matched if it will be free within this time.
_DEMAND_EXPONENT = 0.75  # Regions get spare vehicles in proportion to their demand to this power.
_MOST_REGIONS = 250


class Matching:
    def __init__(self, context: Context) -> None:
        self._travel = context.travel
        self.regions = context.regions(min(round(1.5 * context.fleet_size**0.73), _MOST_REGIONS))
        self._demand = DemandShares(context, self.regions)

    def plan(self, snapshot: Snapshot) -> Plan:
        vehicles, plan = snapshot.vehicles, Plan.idle(len(snapshot.vehicles))
        soon = np.flatnonzero(vehicles.free_in_s <= _SOON_S)
        starts, delay_s = vehicles.free_at[soon], vehicles.free_in_s[soon]
        pickups, within_s = snapshot.riders.position, snapshot.riders.expires_in_s
        row, rider = match_all(self._travel, starts, pickups, delay_s, within_s)
        plan.fetch[soon[row]] = rider
        self._spread(snapshot, plan, self._demand.update(snapshot) ** _DEMAND_EXPONENT)
        return plan

    def _spread(self, snapshot: Snapshot, plan: Plan, weights: Floats) -> None:
        """Moves spare vehicles until the regions hold them in proportion to `weights`."""
        spare, stops = snapshot.idle_vehicles(plan), self.regions.stops
        plan.move_to[spare] = snapshot.plan.move_to[spare]
        position = snapshot.vehicles.position[spare]
        # A vehicle counts in the region that it is bound for, and drives on unless in surplus.
        region = self.regions.locate(
            np.where(plan.is_moving[spare, None], plan.move_to[spare], position)
        )
        quota = _apportion(len(spare), weights)
        surplus = np.bincount(region, minlength=len(stops)) - quota

        # Each vehicle of an overfull region takes a vacancy elsewhere, or one of its own places.
        over, each = np.flatnonzero(surplus[region] > 0), np.arange(len(stops))
        vacancies = each.repeat((-surplus).clip(min=0))
        own_places = each.repeat(quota * (surplus > 0))
        moving_s = self._travel.seconds_table(position[over], stops[vacancies])
        staying_s = np.where(region[over, None] == own_places, 0, np.inf)
        row, column = linear_sum_assignment(np.hstack([moving_s, staying_s]))
        moves = column < len(vacancies)
        plan.move_to[spare[over[row[moves]]]] = stops[vacancies[column[moves]]]


def _apportion(total: int, weights: Floats) -> Ints:
    """Splits a total into whole numbers in proportion to the weights, by largest remainder."""
    exact = total * weights / weights.sum()
    whole = exact.astype(np.int64)
    whole[np.argsort(whole - exact, kind="stable")[: total - whole.sum()]] += 1
    return whole
