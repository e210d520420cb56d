"""Where the chosen pickups lead."""

from dataclasses import dataclass

import numpy as np

from amod_dispatch.arrays import Floats, Ints, Points
from amod_dispatch.policies.interface import NOBODY, Context, Snapshot
from amod_dispatch.policies.pairing import distinct, near_pairs, pair_up
from amod_dispatch.policies.timing import Timeline

_CANDIDATES = 8


@dataclass(frozen=True)
class Lookahead:
    free_at: Points
    free_in_s: Floats
    """Where and when each vehicle is free again, after the rider that it fetches."""
    left: Ints
    """The riders whom nobody fetches yet."""
    vehicle: Ints
    pickup_s: Floats
    """Who is expected to reach each rider, and when. Those `left` are given a second round of
    pickups, and NOBODY if they miss that too."""


def look_ahead(context: Context, snapshot: Snapshot, fetch: Ints, step_s: float) -> Lookahead:
    riders, travel = snapshot.riders, context.travel
    timeline = Timeline(snapshot, travel, context.settings.stop_time_s)
    pickup_s, free_at, free_in_s = timeline.carry(fetch), timeline.free_at, timeline.free_in_s
    vehicle, busy = np.full(len(riders), NOBODY), np.flatnonzero(fetch != NOBODY)
    vehicle[fetch[busy]] = busy

    left = np.flatnonzero(vehicle == NOBODY)
    if len(left) and len(fetch):
        who, column = distinct(
            *near_pairs(travel, free_at, free_in_s, riders.position[left], _CANDIDATES)
        )
        cost_s = timeline.pickup_in_s(who, left[column])
        passed_over_s = np.full(len(left), cost_s.max() + step_s)
        chosen = pair_up(who, column, cost_s, passed_over_s, riders.position[left], step_s)
        second = left[column[chosen]]
        vehicle[second], pickup_s[second] = who[chosen], cost_s[chosen]
    return Lookahead(free_at, free_in_s, left, vehicle, pickup_s)
