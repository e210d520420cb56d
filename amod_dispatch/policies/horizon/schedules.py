"""Lists every order in which one or two vehicles could serve a handful of riders."""

from functools import cache
from itertools import permutations
from typing import NamedTuple

import numpy as np

from amod_dispatch.arrays import Floats, Ints


class Schedules(NamedTuple):
    """The outcomes of all the ways to serve some riders, with a row for each way."""

    first: Ints
    """The first vehicle's first rider, or the number of riders if it has none."""
    pickup_s: Floats
    """When each rider is collected."""
    place: Ints
    """Where each vehicle finishes: at a rider's destination, or else at its own start."""
    free_s: Floats
    """When each vehicle finishes."""


def all_schedules(
    approach_s: Floats, ride_s: Floats, ready_s: Floats, start_s: Floats
) -> Schedules:
    """Times the riders' pickups in every order, and with every split between the vehicles.

    `approach_s` has the drives to each rider's origin (columns) from each place (rows). The places
    are the riders' destinations, then the vehicles' starts.
    """
    riders, vehicles = len(ride_s), len(start_s)
    orders = _orders(riders + vehicles - 1)
    place = np.tile(riders + np.arange(vehicles), (len(orders), 1))
    free_s = np.tile(start_s, (len(orders), 1))
    pickup_s = np.zeros((len(orders), riders))
    driver = np.zeros(len(orders), dtype=np.int64)
    for turn in orders.T:
        # In an order, the value `riders` separates the first vehicle's riders from the second's.
        driver += turn == riders
        row = np.flatnonzero(turn < riders)
        rider, vehicle = turn[row], driver[row]
        arrival_s = free_s[row, vehicle] + approach_s[place[row, vehicle], rider]
        pickup_s[row, rider] = np.maximum(arrival_s, ready_s[rider])
        place[row, vehicle], free_s[row, vehicle] = rider, pickup_s[row, rider] + ride_s[rider]
    return Schedules(orders[:, 0], pickup_s, place, free_s)


@cache
def _orders(count: int) -> Ints:
    return np.array(list(permutations(range(count))))
