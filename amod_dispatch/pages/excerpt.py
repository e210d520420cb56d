"""Chooses how much of a run the replay holds, so that the report can be mailed."""

from dataclasses import dataclass

import numpy as np

from amod_dispatch.arrays import Bools, Ints
from amod_dispatch.record.run_log import NOBODY, RunLog

_RIDE_ROWS = 2
_NOTABLE = 100  # A thinned replay keeps this many longest waits, and as many handoffs.


@dataclass(frozen=True)
class Excerpt:
    """The vehicles, and the rows of rides and legs, that a report's replay holds."""

    is_drawn: Bools
    """Whether each vehicle is on the replay's map. The others appear only in a ride's details."""
    rides: Ints
    legs: Ints

    @classmethod
    def of(cls, log: RunLog, changed_rides: Ints, most_rows: int) -> "Excerpt":
        """Picks an even sample of vehicles with their rides, the longest waits and handoffs."""
        legs, rides, fleet = log.legs, log.rides, len(log.details.vehicle_ids)
        share = most_rows / max(len(legs) + _RIDE_ROWS * len(rides), 1)
        if share >= 1:
            return cls(np.ones(fleet, dtype=bool), np.arange(len(rides)), np.arange(len(legs)))
        drawn = np.zeros(fleet, dtype=bool)
        drawn[_evenly(np.arange(fleet), int(share * fleet))] = True
        is_loaded = legs.ride != NOBODY

        kept = np.zeros(len(rides), dtype=bool)
        kept[legs.ride[is_loaded & drawn[legs.vehicle]]] = True
        unserved = np.flatnonzero(np.bincount(legs.ride[is_loaded], minlength=len(rides)) == 0)
        kept[_evenly(unserved, int(share * len(unserved)))] = True
        kept[np.argsort(-rides.wait_s)[:_NOTABLE]] = True
        kept[_evenly(changed_rides, _NOTABLE)] = True

        is_told = is_loaded & kept[legs.ride]
        # The leg before a rider's own is the drive to fetch them.
        is_told |= np.roll(is_told, -1) & ~is_loaded
        return cls(drawn, np.flatnonzero(kept), np.flatnonzero(drawn[legs.vehicle] | is_told))

    def note(self, log: RunLog) -> str:
        if self.is_drawn.all() and len(self.rides) == len(log.rides):
            return ""
        return (
            f"To keep this file small, the replay was thinned to {self.is_drawn.sum():,} of "
            f"{len(self.is_drawn):,} vehicles and {len(self.rides):,} of {len(log.rides):,} rides, "
            "the longest waits among them. The figures and charts count everything."
        )


def _evenly(rows: Ints, count: int) -> Ints:
    count = min(max(count, 1), len(rows))
    return rows[np.arange(count) * len(rows) // max(count, 1)]
