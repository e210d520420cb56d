"""Assigns vehicles to waiting riders on their exact positions, helped by the LP's prices.

The constants give times in steps, so that they suit indoor robots as well as a city's taxis.
"""

import numpy as np

from amod_dispatch.arrays import Floats, Ints
from amod_dispatch.policies.horizon.prices import Prices
from amod_dispatch.policies.interface import NOBODY, Context, Riders, Snapshot
from amod_dispatch.policies.pairing import distinct, near_pairs, pair_up

_SOON_STEPS = 4.0  # A busy vehicle is considered if it will be free within this time.
_CANDIDATES = 24  # How many nearest partners a rider or a vehicle considers.
_MOST_PAIRS = 24_000  # In a crowd each considers fewer, to keep the pairs to about this many.
_FEWEST_CANDIDATES = 10  # However large the crowd, the scarcer side considers this many.
_KEEP_STEPS = 0.13  # What a reassignment must save to replace a pickup in the plan in force.
_UNSERVED_STEPS = 6.0  # The usual cost of leaving a rider without a vehicle in this tick.
_OLDEST_FIRST = 0.01  # The share of a rider's wait so far that is added to that cost.
_PATIENCES_TO_DOUBLE = 8.0  # A rider's time counts double after waiting this many `patience_s`.
_TRANSFER_WEIGHT = 10.0  # The extra weight of a rider who is changing vehicle.
_SHORT_RIDES_FIRST = 0.3  # When vehicles are scarce, this share of a ride's time counts against it.


class Pickups:
    def __init__(self, context: Context, prices: Prices) -> None:
        self._context = context
        self._prices = prices
        self._step_s = prices.step_s

    def choose(self, snapshot: Snapshot, reserved: Ints, scarcity: float) -> Ints:
        """Chooses the rider for each vehicle, or NOBODY. The pairs in `reserved` are kept."""
        vehicles, riders, before = snapshot.vehicles, snapshot.riders, snapshot.plan.fetch
        soon_s = _SOON_STEPS * self._step_s + self._context.settings.stop_time_s
        is_soon = (vehicles.free_in_s <= soon_s) | (before != NOBODY)
        soon = np.flatnonzero(is_soon & (reserved == NOBODY))
        waiting = np.delete(np.arange(len(riders)), reserved[reserved != NOBODY])
        fetch = reserved.copy()
        if not (len(soon) and len(waiting)):
            return fetch

        row, column = near_pairs(
            self._context.travel,
            vehicles.free_at.take(soon, axis=0),
            vehicles.free_in_s[soon],
            riders.position[waiting],
            max(min(_CANDIDATES, _MOST_PAIRS // min(len(soon), len(waiting))), _FEWEST_CANDIDATES),
        )
        announced = np.flatnonzero(np.isin(before[soon], waiting))
        row, column = distinct(
            np.append(row, announced),
            np.append(column, np.searchsorted(waiting, before[soon[announced]])),
        )
        vehicle, rider = soon[row], waiting[column]
        cost_s = self._cost_s(snapshot, vehicle, rider, scarcity)
        unserved_s = self._unserved_s(snapshot, rider, cost_s)[waiting]
        chosen = pair_up(row, column, cost_s, unserved_s, riders.position[waiting], self._step_s)
        fetch[vehicle[chosen]] = rider[chosen]
        return fetch

    def _cost_s(self, snapshot: Snapshot, vehicle: Ints, rider: Ints, scarcity: float) -> Floats:
        """Each pair's cost: its time to pickup, plus the vehicle's fall in price on the ride."""
        vehicles, riders, context = snapshot.vehicles, snapshot.riders, self._context
        start, end = vehicles.free_at.take(vehicle, axis=0), riders.position.take(rider, axis=0)
        pickup_s = vehicles.free_in_s[vehicle] + context.travel.seconds(start, end)
        pickup_s = np.maximum(pickup_s, riders.ready_in_s[rider])

        asked = np.flatnonzero(np.bincount(vehicle))
        given_up_s, ride_s = np.zeros(len(vehicles)), context.ride_s(riders)
        given_up_s[asked] = self._prices.at(vehicles.free_at, asked, vehicles.free_in_s[asked])
        regained_s = self._prices.at(riders.destination, rider, pickup_s + ride_s[rider])
        return (
            pickup_s * self._weight(riders)[rider]
            + context.settings.price_weight * (given_up_s[vehicle] - regained_s)
            + (_SHORT_RIDES_FIRST * scarcity * (ride_s - ride_s.mean()))[rider]
            - _KEEP_STEPS * self._step_s * (snapshot.plan.fetch[vehicle] == rider)
        )

    def _unserved_s(self, snapshot: Snapshot, rider: Ints, cost_s: Floats) -> Floats:
        """What it costs to leave each rider without a vehicle for now."""
        riders, usual_s = snapshot.riders, _UNSERVED_STEPS * self._step_s
        cheapest_s = np.full(len(riders), np.inf)
        np.minimum.at(cheapest_s, rider, cost_s)
        # However remote a rider is, fetching them beats leaving a vehicle with nothing to do.
        weight = self._weight(riders)
        unserved_s = np.maximum(weight * usual_s, cheapest_s + weight * self._step_s / 10)
        return unserved_s + _OLDEST_FIRST * riders.elapsed_s

    def _weight(self, riders: Riders) -> Floats:
        """How much each rider's time counts. It grows with the wait, so that nobody starves."""
        waited = riders.elapsed_s / self._context.settings.patience_s
        return 1 + (waited / _PATIENCES_TO_DOUBLE) ** 2 + _TRANSFER_WEIGHT * riders.in_transfer
