"""Predicts the state of the fleet once it has made the pickups that were chosen in this tick."""

import numpy as np

from amod_dispatch.arrays import Ints
from amod_dispatch.policies.candidates import near_pairs
from amod_dispatch.policies.interface import NOBODY, Context, Snapshot
from amod_dispatch.policies.pairing import pair_up
from amod_dispatch.policies.timing import Timeline

_CANDIDATES = 8  # How many vehicles a rider considers in the second round of pickups.


class Lookahead:
    """A prediction of when each rider is reached, and by which vehicle."""

    def __init__(self, context: Context, snapshot: Snapshot, fetch: Ints, step_s: float) -> None:
        riders, travel = snapshot.riders, context.travel
        timeline = Timeline(snapshot, travel, context.settings.stop_time_s)
        self.pickup_s = timeline.carry(fetch)
        """How soon each rider is expected to be reached."""
        self.vehicle = np.full(len(riders), NOBODY)
        """The vehicle that is expected to reach each rider, or NOBODY."""
        busy = np.flatnonzero(fetch != NOBODY)
        self.vehicle[fetch[busy]] = busy
        self.unassigned = unassigned = np.flatnonzero(self.vehicle == NOBODY)
        """The riders whom no vehicle fetches yet."""

        # A second round of pickups predicts their vehicles. Any who miss that too keep NOBODY.
        if len(unassigned) and len(fetch):
            pickups = riders.position[unassigned]
            free_at, free_in_s = timeline.free_at, timeline.free_in_s
            vehicle, column = near_pairs(travel, free_at, free_in_s, pickups, _CANDIDATES)
            cost_s = timeline.pickup_in_s(vehicle, unassigned[column])
            chosen = pair_up(vehicle, column, cost_s.max() + step_s - cost_s)
            second = unassigned[column[chosen]]
            self.vehicle[second], self.pickup_s[second] = vehicle[chosen], cost_s[chosen]
