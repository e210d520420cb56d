"""Shares out each region's forecast requests among its locations."""

import math

import numpy as np

from amod_dispatch.arrays import Floats, Ints, Points
from amod_dispatch.demand.trips import History, Trips
from amod_dispatch.policies.horizon.locations import Locations
from amod_dispatch.policies.interface import Snapshot

_WINDOW_S = 3600.0  # A past request counts in full if it was this near to the time of day.
_ALL_DAY_WEIGHT = 0.12  # What a past request counts for at any time of day.
_PRIOR = 0.5  # Every location counts as having had this many requests more.
_MEMORY_S = 7200.0  # A live request counts for less by a factor of e after this long.
_RECOUNT_S = 300.0


class RequestShares:
    """Counts where riders have asked to be collected, in the history and in this run."""

    def __init__(self, history: History | None, locations: Locations) -> None:
        self._locations = locations
        self._past: dict[bool | None, tuple[Trips, Ints]] = {}
        """The past trips and their origins' locations, by `is_weekend`."""
        if history:
            whole = history.trips, locations.locate(history.trips.origin)
            for is_weekend in (None, False, True):
                trips = history.on(is_weekend).trips
                is_whole = trips is history.trips
                self._past[is_weekend] = (
                    whole if is_whole else (trips, locations.locate(trips.origin))
                )
        self._usual, self._live = np.full(len(locations), _PRIOR), np.zeros(len(locations))
        self._counted_s = -math.inf

    def observe(self, snapshot: Snapshot, origins: Points) -> None:
        size = len(self._locations)
        if (elapsed_s := abs(snapshot.now_s - self._counted_s)) > _RECOUNT_S:
            self._counted_s = snapshot.now_s
            self._live *= math.exp(-elapsed_s / _MEMORY_S)
            if self._past:
                trips, location = self._past[snapshot.is_weekend]
                near = location[trips.around(snapshot.time_of_day_s, _WINDOW_S)]
                all_day = _ALL_DAY_WEIGHT * np.bincount(location, minlength=size)
                self._usual = _PRIOR + all_day + np.bincount(near, minlength=size)
        self._live += np.bincount(self._locations.locate(origins), minlength=size)

    def by_location(self, by_region: Floats) -> Floats:
        counts, region = self._usual + self._live, self._locations.region
        return by_region[region] * counts / np.bincount(region, counts)[region]
