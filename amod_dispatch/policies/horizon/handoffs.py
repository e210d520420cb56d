"""Finds the handoffs that pay.

A loaded vehicle may set its rider down at a stop, to fetch a rider who would otherwise wait long.
Between those two riders that can only tie, so any gain lies with the riders who come next. Each
candidate is therefore judged on the best schedule for two vehicles and their next riders, with the
handoff and without it, on exact times.
"""

from dataclasses import dataclass

import numpy as np

from amod_dispatch.arrays import Floats, Ints, Points
from amod_dispatch.city.regions import Regions
from amod_dispatch.policies.horizon.lookahead import Lookahead
from amod_dispatch.policies.horizon.prices import Prices
from amod_dispatch.policies.horizon.schedules import Schedules, all_schedules
from amod_dispatch.policies.interface import NOBODY, Context, Snapshot
from amod_dispatch.policies.pairing import near_pairs

_GIVERS_PER_RIDER = 2
_MOST_TRIED = 3
_WASTE_PER_QUEUED = 5.0
"""How many riders a vehicle's extra work delays, when one is queued for each vehicle."""


@dataclass(frozen=True)
class Swap:
    giver: int
    stop: Points
    rider: int
    """Whom the giver fetches instead."""


class Handoffs:
    def __init__(self, context: Context, regions: Regions, prices: Prices) -> None:
        self._settings = context.settings
        self._travel = context.travel
        self._regions = regions
        self._prices = prices

    def find(self, snapshot: Snapshot, ahead: Lookahead, fetch: Ints, promised: Ints) -> list[Swap]:
        """No two of them involve the same vehicle."""
        queued = len(snapshot.riders) - np.count_nonzero(fetch != NOBODY)
        waste = _WASTE_PER_QUEUED * float(queued) / max(len(fetch), 1)
        swaps, involved = [], set(np.flatnonzero(promised != NOBODY).tolist())
        for swap in self._candidates(snapshot, ahead):
            pair = {swap.giver, int(ahead.vehicle[swap.rider])}
            if not pair & involved and self._gain_s(snapshot, ahead, swap, waste) > 0:
                swaps.append(swap)
                involved |= pair
        return swaps

    def _candidates(self, snapshot: Snapshot, ahead: Lookahead) -> list[Swap]:
        """Those that bring a pickup forward by the most, for what they cost the rider on board."""
        vehicles, riders, travel = snapshot.vehicles, snapshot.riders, self._travel
        stop_time_s = self._settings.stop_time_s
        least_s = 3 * stop_time_s + self._settings.handoff_penalty_s
        able = np.flatnonzero(vehicles.may_hand_off & (vehicles.free_in_s > least_s))
        late = np.flatnonzero(
            (ahead.vehicle != NOBODY) & (ahead.pickup_s > least_s) & ~riders.in_transfer
        )
        if not (len(able) and len(late)):
            return []
        stops = self._regions.stops[self._regions.locate(riders.position[late])]
        row, column = near_pairs(
            travel, vehicles.position[able], np.zeros(len(able)), stops, _GIVERS_PER_RIDER
        )
        giver, rider, stop = able[row], late[column], stops[column]
        to_stop_s = travel.seconds(vehicles.position[giver], stop)
        detour_s = (
            to_stop_s
            + travel.seconds(stop, vehicles.free_at[giver])
            + stop_time_s
            - vehicles.free_in_s[giver]
        )
        sooner_s = ahead.pickup_s[rider] - to_stop_s - travel.seconds(stop, riders.position[rider])
        promise_s = sooner_s - detour_s - least_s
        best = np.argsort(-promise_s, kind="stable")[:_MOST_TRIED]
        return [Swap(int(giver[k]), stop[k], int(rider[k])) for k in best if promise_s[k] > 0]

    def _gain_s(self, snapshot: Snapshot, ahead: Lookahead, swap: Swap, waste: float) -> float:
        vehicles, riders, settings = snapshot.vehicles, snapshot.riders, self._settings
        pair = list(dict.fromkeys([swap.giver, int(ahead.vehicle[swap.rider])]))
        others = np.setdiff1d(np.flatnonzero(np.isin(ahead.vehicle, pair)), [swap.rider])
        if riders.in_transfer[others].any():
            return 0.0
        jobs = np.append(swap.rider, others)
        origin, destination = riders.position[jobs], riders.destination[jobs]
        start, start_s = vehicles.free_at[pair], vehicles.free_in_s[pair]
        ready_s = np.zeros(len(jobs))
        _, plain_s = self._costed(origin, destination, ready_s, start, start_s, waste)
        plain_s += vehicles.free_in_s[swap.giver]

        # With the handoff, the rider on board becomes the last job, from the stop.
        set_down_s = (
            self._travel.seconds(vehicles.position[swap.giver], swap.stop) + settings.stop_time_s
        )
        origin, destination = np.vstack([origin, swap.stop]), np.vstack([destination, start[0]])
        start[0], start_s[0], ready_s = swap.stop, set_down_s, np.append(ready_s, set_down_s)
        schedules, swapped_s = self._costed(origin, destination, ready_s, start, start_s, waste)
        is_collected = schedules.pickup_s[:, -1] <= set_down_s + settings.max_standing_s
        is_allowed = (schedules.first == 0) & is_collected
        # It must pay for the riders who are known, and also once the forecast is counted.
        gains_s = plain_s.min(axis=0) - swapped_s[is_allowed]
        return float(gains_s.min(axis=1).max(initial=0) - settings.handoff_penalty_s)

    def _costed(
        self,
        origin: Points,
        destination: Points,
        ready_s: Floats,
        start: Points,
        start_s: Floats,
        waste: float,
    ) -> tuple[Schedules, Floats]:
        """Two costs for each: its riders' time, and that less its vehicles' worth afterwards."""
        places = np.vstack([destination, start])
        ride_s = self._travel.seconds(origin, destination) + 2 * self._settings.stop_time_s
        schedules = all_schedules(
            self._travel.seconds_table(places, origin), ride_s, ready_s, start_s
        )
        price_s = self._prices.at(places, schedules.place, schedules.free_s)
        worth_s = self._settings.price_weight * price_s - waste * schedules.free_s
        riders_s = (schedules.pickup_s + ride_s).sum(axis=1)
        return schedules, np.column_stack([riders_s, riders_s - worth_s.sum(axis=1)])
