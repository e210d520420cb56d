"""Assigns vehicles to waiting riders on their exact positions, helped by the LP's prices.

The constants give times in steps, so that they suit indoor robots as well as a city's taxis.
"""

import numpy as np

from amod_dispatch.arrays import Floats, Ints, true_rows
from amod_dispatch.policies.candidates import near_pairs
from amod_dispatch.policies.horizon.prices import Prices
from amod_dispatch.policies.horizon.urgency import Urgency
from amod_dispatch.policies.interface import NOBODY, Context, Snapshot
from amod_dispatch.policies.pairing import pair_up
from amod_dispatch.policies.timing import Timeline

_SOON_STEPS = 5.0  # A busy vehicle is considered if it will be free within this time.
_CANDIDATES = 24  # How many nearest partners a rider or a vehicle considers.
_MOST_PAIRS = 24_000  # In a crowd each considers fewer, to keep the pairs to about this many.
_FEWEST_CANDIDATES = 10  # However large the crowd, the scarcer side considers this many.
_KEEP_STEPS = 0.14  # A pickup in the plan in force counts as this much sooner than it is.
_UNSERVED_STEPS = 6.5  # The usual cost of leaving a rider without a vehicle in this tick.
_LEAST_SAVING_STEPS = 1.2  # That cost is at least this far above the rider's cheapest pair.
_LATER_STEPS = 4.0  # How much later than by their soonest vehicle such a rider may be reached.
_OLDEST_FIRST = 0.01  # The share of a rider's wait so far that is added to that cost.
_TRANSFER_WEIGHT = 10.0  # The extra weight of a rider who is changing vehicle.
_SHORT_RIDES_FIRST = 0.4  # When vehicles are scarce, this share of a ride's time counts against it.


class Pickups:
    def __init__(self, context: Context, prices: Prices) -> None:
        self._context = context
        self._prices = prices
        self._step_s = prices.step_s
        self._urgency = Urgency(context.settings, prices.step_s)

    def choose(self, snapshot: Snapshot, reserved: Ints, scarcity: float) -> Ints:
        """Chooses the rider for each vehicle, or NOBODY. The pairs in `reserved` are kept."""
        vehicles, riders, fetch = snapshot.vehicles, snapshot.riders, reserved.copy()
        ride_s = self._context.ride_s(riders)
        due_in_s = self._urgency.due_in_s(snapshot, ride_s)
        if not (len(vehicles) and len(riders)):
            return fetch
        vehicle, rider, pickup_s = self._candidates(snapshot, reserved)

        given_up_s = self._prices.at(vehicles.free_at, vehicle, vehicles.free_in_s[vehicle])
        regained_s = self._prices.at(riders.destination, rider, pickup_s + ride_s[rider])
        is_announced = snapshot.plan.fetch[vehicle] == rider
        pickup_s -= _KEEP_STEPS * self._step_s * is_announced
        weight = 1 + _TRANSFER_WEIGHT * riders.in_transfer
        cost_s = (
            weight[rider] * pickup_s
            + self._context.settings.price_weight * (given_up_s - regained_s)
            + (_SHORT_RIDES_FIRST * scarcity * (ride_s - ride_s.sum() / len(riders)))[rider]
        )
        # However remote a rider is, fetching them beats leaving a vehicle with nothing to do.
        unserved_s = _OLDEST_FIRST * riders.elapsed_s + np.maximum(
            _UNSERVED_STEPS * self._step_s * weight,
            _LEAST_SAVING_STEPS * self._step_s * weight + _least(cost_s, rider, len(riders)),
        )
        later_s = _least(pickup_s, rider, len(riders)) + _LATER_STEPS * self._step_s
        unserved_s += self._urgency.cost_s(later_s - due_in_s)
        cost_s += self._urgency.cost_s(pickup_s - due_in_s[rider])

        chosen = pair_up(vehicle, rider, unserved_s[rider] - cost_s)
        fetch[vehicle[chosen]] = rider[chosen]
        return fetch

    def _candidates(self, snapshot: Snapshot, reserved: Ints) -> tuple[Ints, Ints, Floats]:
        """The pairs of a vehicle and a rider that may be chosen, and their times to pickup."""
        vehicles, riders, before = snapshot.vehicles, snapshot.riders, snapshot.plan.fetch
        travel, is_announced = self._context.travel, before != NOBODY
        stop_time_s = self._context.settings.stop_time_s
        soon_s = _SOON_STEPS * self._step_s + stop_time_s
        soon = true_rows((vehicles.free_in_s <= soon_s) | is_announced)
        count = min(_CANDIDATES, _MOST_PAIRS // max(min(len(soon), len(riders)), 1))
        row, rider = near_pairs(
            travel,
            vehicles.free_at.take(soon, axis=0),
            vehicles.free_in_s[soon],
            riders.position,
            max(count, _FEWEST_CANDIDATES),
        )
        vehicle = np.concatenate([soon[row], true_rows(is_announced)])
        rider = np.concatenate([rider, before[is_announced]])

        pickup_s = Timeline(snapshot, travel, stop_time_s).pickup_in_s(vehicle, rider)
        is_open = pickup_s <= riders.expires_in_s[rider]
        if reserved.max() != NOBODY:
            is_open &= (reserved[vehicle] == NOBODY) & ~np.isin(rider, reserved)
        return vehicle[is_open], rider[is_open], pickup_s[is_open]


def _least(values: Floats, rider: Ints, riders: int) -> Floats:
    """The least value of each rider's pairs. Infinite for a rider who has none."""
    least = np.full(riders, np.inf)
    np.minimum.at(least, rider, values)
    return least
