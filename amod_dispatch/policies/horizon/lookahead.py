"""Where the chosen pickups lead."""

from dataclasses import dataclass

import numpy as np

from amod_dispatch.arrays import Floats, Ints, Points
from amod_dispatch.policies.interface import NOBODY, Context, Snapshot
from amod_dispatch.policies.pairing import distinct, near_pairs, pair_up

_CANDIDATES = 8


@dataclass(frozen=True)
class Lookahead:
    free_at: Points
    free_in_s: Floats
    """Where and when each vehicle is free again, after the rider that it fetches."""
    vehicle: Ints
    pickup_s: Floats
    """Who is expected to reach each rider, and when. Those left out of the first round of
    pickups are given a second, and NOBODY if they miss that too."""


def look_ahead(context: Context, snapshot: Snapshot, fetch: Ints, step_s: float) -> Lookahead:
    vehicles, riders, travel = snapshot.vehicles, snapshot.riders, context.travel
    free_at, free_in_s = vehicles.free_at.copy(), vehicles.free_in_s.copy()
    vehicle, pickup_s = np.full(len(riders), NOBODY), np.full(len(riders), np.inf)

    def reach_s(who: Ints, whom: Ints) -> Floats:
        drive_s = travel.seconds(free_at[who], riders.position[whom])
        return np.maximum(free_in_s[who] + drive_s, riders.ready_in_s[whom])

    busy = np.flatnonzero(fetch != NOBODY)
    first = fetch[busy]
    vehicle[first], pickup_s[first] = busy, reach_s(busy, first)
    free_at[busy] = riders.destination[first]
    free_in_s[busy] = pickup_s[first] + context.ride_s(riders)[first]

    left = np.flatnonzero(vehicle == NOBODY)
    if len(left) and len(vehicles):
        who, column = distinct(
            *near_pairs(travel, free_at, free_in_s, riders.position[left], _CANDIDATES)
        )
        cost_s = reach_s(who, left[column])
        chosen = pair_up(who, column, cost_s, np.full(len(left), cost_s.max() + step_s), step_s)
        second = left[column[chosen]]
        vehicle[second], pickup_s[second] = who[chosen], cost_s[chosen]
    return Lookahead(free_at, free_in_s, vehicle, pickup_s)
