"""One tick of the `horizon` policy: assign pickups, rebalance by the LP, and add handoffs."""

import math

import numpy as np

from amod_dispatch.arrays import Floats, Ints
from amod_dispatch.city.regions import Regions
from amod_dispatch.policies.horizon.handoffs import Handoffs
from amod_dispatch.policies.horizon.locations import Locations
from amod_dispatch.policies.horizon.pickups import Pickups
from amod_dispatch.policies.horizon.prices import Prices
from amod_dispatch.policies.horizon.rebalancing import Rebalancer
from amod_dispatch.policies.interface import NOBODY, Context, Plan, Snapshot

_REGIONS_PER_ROOT_VEHICLE = 5.5  # The region count is this times the fleet size's square root.
_MOST_REGIONS = 160  # The LP's work grows faster than their number.
_STEPS = 12  # The default horizon. With 20 steps the waits are no shorter.
_HANDOFF_STEPS = 0.5  # How often handoffs are looked for.
_NOTICE_TICKS = 1.5  # A vehicle is told of its next rider this long before it sets one down.


def region_count(fleet_size: int) -> int:
    return min(round(_REGIONS_PER_ROOT_VEHICLE * fleet_size**0.5), _MOST_REGIONS)


def _default_step_s(context: Context, regions: Regions) -> float:
    """The length of a step, which scales every tuning constant. Few stops do not lengthen it."""
    hop_s, count = context.hop_s(regions), region_count(context.fleet_size)
    if context.waits_at_stops and len(regions) < count:
        hop_s = min(hop_s, context.hop_s(Regions.around(context.places, count)))
    return hop_s


class Horizon:
    """The default policy: assigns pickups and rebalances, both guided by a receding-horizon LP."""

    def __init__(self, context: Context) -> None:
        self._context = context
        settings = context.settings
        self.regions = regions = context.regions(region_count(context.fleet_size))
        self._step_s = step_s = settings.step_s or _default_step_s(context, regions)
        locations = Locations(context, regions)
        self._prices = prices = Prices(regions, locations, step_s, settings.horizon_steps or _STEPS)
        self._pickups = Pickups(context, prices)
        self._handoffs = Handoffs(context, regions, prices)
        self._rebalancer = Rebalancer(context, regions, locations, prices)
        self._handoffs_sought_s = -math.inf
        self._reservations: dict[str, str] = {}
        """The id of the rider that each vehicle is making a handoff to fetch, by vehicle id."""

    @property
    def price_s(self) -> Floats:
        """The waiting that one more free vehicle would save now, by region."""
        return self._prices.table_s[0].copy()

    def plan(self, snapshot: Snapshot) -> Plan:
        vehicles, settings = snapshot.vehicles, self._context.settings
        reserved = self._reserved(snapshot)
        fetch = self._pickups.choose(snapshot, reserved, self._rebalancer.scarcity)

        # A busy vehicle is told of its next rider only just in time. Until then the choice can
        # change at no cost to anyone.
        plan = snapshot.plan.copy()
        is_nearly_free = (
            vehicles.free_in_s <= _NOTICE_TICKS * settings.tick_s + settings.stop_time_s
        )
        plan.fetch[:] = np.where(is_nearly_free | (fetch == plan.fetch), fetch, NOBODY)
        plan.move_to[fetch != NOBODY] = np.nan

        self._rebalancer.rebalance(snapshot, plan, fetch)
        if abs(snapshot.now_s - self._handoffs_sought_s) >= _HANDOFF_STEPS * self._step_s:
            self._handoffs_sought_s = snapshot.now_s
            for giver, stop, rider in self._handoffs.find(snapshot, fetch, reserved):
                plan.fetch[plan.fetch == rider] = NOBODY
                plan.fetch[giver], plan.set_down_at[giver] = rider, stop
                self._reservations[vehicles.id[giver]] = snapshot.riders.id[rider]
        return plan

    def _reserved(self, snapshot: Snapshot) -> Ints:
        """The rider that each vehicle has made a handoff to fetch, or NOBODY."""
        # Unless these pairs are kept, a vehicle takes back the rider whom it has just set down.
        ids, fetch = snapshot.vehicles.id, snapshot.plan.fetch
        reserved = np.full(len(ids), NOBODY)
        if self._reservations:
            for vehicle in np.flatnonzero(fetch != NOBODY):
                if self._reservations.get(ids[vehicle]) == snapshot.riders.id[fetch[vehicle]]:
                    reserved[vehicle] = fetch[vehicle]
            kept = (ids[vehicle] for vehicle in np.flatnonzero(reserved != NOBODY))
            self._reservations = {vehicle_id: self._reservations[vehicle_id] for vehicle_id in kept}
        return reserved
