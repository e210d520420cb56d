"""Each tick: choose pickups and handoffs on exact positions, then place the spare vehicles."""

import numpy as np

from amod_dispatch.arrays import Floats, Ints
from amod_dispatch.policies.horizon.handoffs import Handoffs
from amod_dispatch.policies.horizon.lookahead import look_ahead
from amod_dispatch.policies.horizon.pickups import Pickups
from amod_dispatch.policies.horizon.prices import Prices
from amod_dispatch.policies.horizon.rebalancing import Rebalancer
from amod_dispatch.policies.interface import NOBODY, Context, Plan, Snapshot

_REGIONS_PER_ROOT_VEHICLE = 5.5
_MOST_REGIONS = 160
_STEPS = 12
_NOTICE_TICKS = 1.5


def region_count(fleet_size: int) -> int:
    return min(round(_REGIONS_PER_ROOT_VEHICLE * fleet_size**0.5), _MOST_REGIONS)


class Horizon:
    def __init__(self, context: Context) -> None:
        self._context = context
        settings = context.settings
        self.regions = regions = context.regions(region_count(context.fleet_size))
        self._step_s = step_s = settings.step_s or context.hop_s(regions)
        self._prices = prices = Prices(regions, step_s, settings.horizon_steps or _STEPS)
        self._pickups = Pickups(context, prices, step_s)
        self._handoffs = Handoffs(context, regions, prices)
        self._rebalancer = Rebalancer(context, regions, prices)
        self._promises: dict[str, str] = {}
        """The rider for whose sake each vehicle is making a handoff."""

    @property
    def price_s(self) -> Floats:
        """The waiting that one more free vehicle would save now, by region."""
        return self._prices.now_s

    def plan(self, snapshot: Snapshot) -> Plan:
        vehicles, settings = snapshot.vehicles, self._context.settings
        promised = self._promised(snapshot)
        fetch = self._pickups.choose(snapshot, promised, self._rebalancer.crowding)

        # A busy vehicle is told of its next rider only just in time. Until then the choice can
        # change at no cost to anyone.
        plan = snapshot.plan.copy()
        is_due = vehicles.free_in_s <= _NOTICE_TICKS * settings.tick_s + settings.stop_time_s
        plan.fetch[:] = np.where(is_due | (fetch == plan.fetch), fetch, NOBODY)
        plan.move_to[fetch != NOBODY] = np.nan

        self._rebalancer.observe(snapshot)
        self._rebalancer.move(snapshot, plan, fetch)
        if not self._rebalancer.is_due(snapshot):
            return plan
        ahead = look_ahead(self._context, snapshot, fetch, self._step_s)
        self._rebalancer.pose(snapshot, plan, fetch, ahead)
        for swap in self._handoffs.find(snapshot, ahead, fetch, promised):
            plan.fetch[plan.fetch == swap.rider] = NOBODY
            plan.fetch[swap.giver], plan.set_down_at[swap.giver] = swap.rider, swap.stop
            self._promises[vehicles.id[swap.giver]] = snapshot.riders.id[swap.rider]
        return plan

    def _promised(self, snapshot: Snapshot) -> Ints:
        """Keeps those pairs, or a vehicle would take back the rider whom it has just set down."""
        promised, fetch = np.full(len(snapshot.vehicles), NOBODY), snapshot.plan.fetch
        if self._promises:
            for vehicle in np.flatnonzero(fetch != NOBODY):
                rider_id = self._promises.get(snapshot.vehicles.id[vehicle])
                if rider_id == snapshot.riders.id[fetch[vehicle]]:
                    promised[vehicle] = fetch[vehicle]
            kept = (snapshot.vehicles.id[vehicle] for vehicle in np.flatnonzero(promised != NOBODY))
            self._promises = {vehicle_id: self._promises[vehicle_id] for vehicle_id in kept}
        return promised
