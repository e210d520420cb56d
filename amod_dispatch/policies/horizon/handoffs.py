"""Finds the handoffs that save riders more time than they cost.

A loaded vehicle may set its rider down at a stop, to fetch a rider who would otherwise wait long.
For those two riders it at best breaks even, so any gain lies with the riders who come next. Each
candidate is therefore judged on the best schedule for two vehicles and their next riders, with the
handoff and without it, on exact times.
"""

from typing import NamedTuple

import numpy as np

from amod_dispatch.arrays import Floats, Ints, Points
from amod_dispatch.city.regions import Regions
from amod_dispatch.policies.candidates import near_pairs
from amod_dispatch.policies.horizon.lookahead import Lookahead
from amod_dispatch.policies.horizon.prices import Prices
from amod_dispatch.policies.horizon.schedules import Schedules, all_schedules
from amod_dispatch.policies.interface import NOBODY, Context, Snapshot

_GIVERS_PER_RIDER = 2  # How many nearest loaded vehicles a long-waiting rider considers.
_MOST_TRIED = 3  # How many of the most promising options are scheduled in full.
_DELAYED_PER_QUEUED = 5.0
"""How many riders a vehicle's extra work delays, when one rider is queued for each vehicle."""


class Option(NamedTuple):
    """A possible handoff: the giver sets its rider down at the stop, and fetches another rider."""

    giver: int
    stop: Points
    rider: int


class Handoffs:
    def __init__(self, context: Context, regions: Regions, prices: Prices) -> None:
        self._context = context
        self._settings = context.settings
        self._travel = context.travel
        self._stops = Regions(context.stops) if len(context.stops) else regions
        self._prices = prices

    def find(self, snapshot: Snapshot, fetch: Ints, reserved: Ints) -> list[Option]:
        """Chooses the handoffs to order now. No two of them involve the same vehicle."""
        if not (len(snapshot.riders) and snapshot.vehicles.may_hand_off.any()):
            return []
        ahead = Lookahead(self._context, snapshot, fetch, self._prices.step_s)
        delayed = _DELAYED_PER_QUEUED * len(ahead.unassigned) / len(snapshot.vehicles)
        chosen, involved = [], set(np.flatnonzero(reserved != NOBODY).tolist())
        for option in self._candidates(snapshot, ahead):
            pair = {option.giver, int(ahead.vehicle[option.rider])}
            if not pair & involved and self._gain_s(snapshot, ahead, option, delayed) > 0:
                chosen.append(option)
                involved |= pair
        return chosen

    def _candidates(self, snapshot: Snapshot, ahead: Lookahead) -> list[Option]:
        """The handoffs that bring a pickup forward most, less the delay to the rider on board."""
        vehicles, riders, travel = snapshot.vehicles, snapshot.riders, self._travel
        stop_time_s = self._settings.stop_time_s
        least_s = 3 * stop_time_s + self._settings.handoff_penalty_s
        able = np.flatnonzero(vehicles.may_hand_off & (vehicles.free_in_s > least_s))
        late = np.flatnonzero(
            (ahead.vehicle != NOBODY) & (ahead.pickup_s > least_s) & ~riders.in_transfer
        )
        if not (len(able) and len(late)):
            return []
        stops = self._stops.stops[self._stops.locate(riders.position[late])]
        row, column = near_pairs(
            travel, vehicles.position[able], np.zeros(len(able)), stops, _GIVERS_PER_RIDER
        )
        giver, rider, stop = able[row], late[column], stops[column]
        to_stop_s = travel.seconds(vehicles.position[giver], stop)
        onward_s = travel.seconds(stop, vehicles.free_at[giver])
        detour_s = to_stop_s + onward_s + stop_time_s - vehicles.free_in_s[giver]
        sooner_s = ahead.pickup_s[rider] - to_stop_s - travel.seconds(stop, riders.position[rider])
        estimate_s = sooner_s - detour_s - least_s
        pickup_s = ahead.pickup_s[rider] - sooner_s + stop_time_s
        estimate_s[pickup_s > riders.expires_in_s[rider]] = 0
        best = np.argsort(-estimate_s, kind="stable")[:_MOST_TRIED]
        return [Option(int(giver[k]), stop[k], int(rider[k])) for k in best if estimate_s[k] > 0]

    def _gain_s(
        self, snapshot: Snapshot, ahead: Lookahead, option: Option, delayed: float
    ) -> float:
        """The time that a handoff saves, beyond its penalty, over the best schedule without it."""
        vehicles, riders, settings = snapshot.vehicles, snapshot.riders, self._settings
        pair = list(dict.fromkeys([option.giver, int(ahead.vehicle[option.rider])]))
        others = np.setdiff1d(np.flatnonzero(np.isin(ahead.vehicle, pair)), [option.rider])
        if riders.in_transfer[others].any():
            return 0.0
        served = np.append(option.rider, others)
        origin, destination = riders.position[served], riders.destination[served]
        start, start_s = vehicles.free_at[pair], vehicles.free_in_s[pair]
        ready_s = np.zeros(len(served))
        _, plain_s = self._schedules(origin, destination, ready_s, start, start_s, delayed)
        plain_s += vehicles.free_in_s[option.giver]

        # With the handoff, the rider on board becomes the last to be served, from the stop.
        to_stop_s = self._travel.seconds(vehicles.position[option.giver], option.stop)
        set_down_s = to_stop_s + settings.stop_time_s
        origin, destination = np.vstack([origin, option.stop]), np.vstack([destination, start[0]])
        start[0], start_s[0], ready_s = option.stop, set_down_s, np.append(ready_s, set_down_s)
        schedules, handoff_s = self._schedules(
            origin, destination, ready_s, start, start_s, delayed
        )
        is_collected = schedules.pickup_s[:, -1] <= set_down_s + settings.max_standing_s
        is_allowed = (schedules.first == 0) & is_collected
        # The handoff must save time for the known riders, both with and without vehicles' prices.
        gains_s = plain_s.min(axis=0) - handoff_s[is_allowed]
        return float(gains_s.min(axis=1).max(initial=0) - settings.handoff_penalty_s)

    def _schedules(
        self,
        origin: Points,
        destination: Points,
        ready_s: Floats,
        start: Points,
        start_s: Floats,
        delayed: float,
    ) -> tuple[Schedules, Floats]:
        """Every schedule, with two costs: the riders' time, and that less the vehicles' prices."""
        places = np.vstack([destination, start])
        ride_s = self._travel.seconds(origin, destination) + 2 * self._settings.stop_time_s
        approach_s = self._travel.seconds_table(places, origin)
        schedules = all_schedules(approach_s, ride_s, ready_s, start_s)
        price_s = self._prices.at(places, schedules.place, schedules.free_s)
        worth_s = self._settings.price_weight * price_s - delayed * schedules.free_s
        riders_s = (schedules.pickup_s + ride_s).sum(axis=1)
        return schedules, np.column_stack([riders_s, riders_s - worth_s.sum(axis=1)])
