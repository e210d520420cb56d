"""Trips as parallel arrays."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from amod_dispatch.arrays import Bools, Floats, Ints, Points
from amod_dispatch.city.frame import Frame
from amod_dispatch.settings.kinds import DAY_S

_STRAY_SHARE = 0.05  # A date with under this share of the usual day's trips is left out.


@dataclass(frozen=True)
class Trips:
    time_s: Floats
    """When each trip is requested, in ascending order, from midnight of the first trip's day."""
    origin: Points
    destination: Points
    source_id: NDArray[np.object_] | None = None
    """Each trip's id in the file that is replayed, if that has ids."""

    def __len__(self) -> int:
        return len(self.time_s)

    def __getitem__(self, which: Ints | Bools | slice) -> "Trips":
        source_id = None if self.source_id is None else self.source_id[which]
        return Trips(self.time_s[which], self.origin[which], self.destination[which], source_id)

    @property
    def ends(self) -> Points:
        return np.concatenate([self.origin, self.destination])

    @property
    def days(self) -> int:
        """The number of days that have a trip."""
        return len(np.unique(self.time_s // DAY_S))

    def around(self, time_of_day_s: float, within_s: float) -> Ints:
        """The rows of the trips, on any day, that start within `within_s` of a time of day."""
        middles_s = self._nearby_midnights_s + time_of_day_s
        firsts, ends = np.searchsorted(self.time_s, [middles_s - within_s, middles_s + within_s])
        return np.concatenate(list(map(np.arange, firsts, ends)))

    @cached_property
    def _nearby_midnights_s(self) -> Floats:
        """The start of each day that has trips, and of the days on either side."""
        return np.unique(np.unique(self.time_s // DAY_S)[:, None] + [-1, 0, 1]) * DAY_S

    def in_map(self, frame: Frame) -> "Trips":
        return self.with_ends(frame.to_map(self.ends))

    def with_ends(self, ends: Points) -> "Trips":
        return replace(self, origin=ends[: len(self)], destination=ends[len(self) :])


@dataclass(frozen=True)
class History:
    """What a policy may know of demand before the run: past trips, in the map frame."""

    trips: Trips
    days: float
    """How many days' worth of demand the trips are, to divide counts by."""
    weekdays: "History | None" = None
    weekends: "History | None" = None
    """The history's Saturdays and Sundays. Like `weekdays`, set only if it has both kinds."""

    @classmethod
    def of_days(cls, trips: Trips, first_weekday: int | None, share: float = 1) -> "History":
        """Makes a history from a `share` of some days' trips. `first_weekday` is 0 for Monday."""
        day = (trips.time_s // DAY_S).astype(np.int64)
        _, of_day, by_day = np.unique(day, return_inverse=True, return_counts=True)
        on_its_day = by_day[of_day]
        # A month's file has a few rows of other dates, which would count as days without demand.
        is_typical = on_its_day >= _STRAY_SHARE * np.median(on_its_day)

        def of(kept: Bools) -> "History":
            return cls(trips[kept], trips[kept].days * share)

        whole, weekend = of(is_typical), is_weekend(day + (first_weekday or 0))
        kinds = is_typical & ~weekend, is_typical & weekend
        if first_weekday is None or not all(kind.any() for kind in kinds):
            return whole
        return cls(whole.trips, whole.days, *map(of, kinds))

    def on(self, is_weekend: bool | None) -> "History":
        """The history's weekends or its weekdays, or all of it if it cannot tell them apart."""
        if is_weekend is None:
            return self
        return (self.weekends if is_weekend else self.weekdays) or self

    def changed(self, change: Callable[[Trips], Trips]) -> "History":
        kinds = (kind and kind.changed(change) for kind in (self.weekdays, self.weekends))
        return History(change(self.trips), self.days, *kinds)


def is_weekend(days_since_a_monday: Ints | int) -> Bools:
    return np.asarray(days_since_a_monday) % 7 >= 5
