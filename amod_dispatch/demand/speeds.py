"""Fits driving speeds and the street grid's angle to the durations of past trips."""

import numpy as np

from amod_dispatch.arrays import Floats, Ints
from amod_dispatch.city.travel import StreetGrid, Travel
from amod_dispatch.demand.trips import Trips

_FEWEST_TRIPS, _FEWEST_FOR_AN_ANGLE, _MOST_TRIPS = 20, 1000, 100_000
_BELIEVABLE = 3.0
"""A trip's duration is used only if its speed is within this factor of the median."""
_PRIOR_TRIPS = 20


def timed_trips(trips: Trips, duration_s: Floats) -> Ints:
    """The rows of an even sample of the trips with believable durations, or none if too few."""
    straight_m = np.linalg.norm(trips.destination - trips.origin, axis=1)
    timed = np.flatnonzero((duration_s > 0) & (straight_m > 0))
    if len(timed) < _FEWEST_TRIPS:
        return timed[:0]
    pace = np.log(duration_s[timed] / straight_m[timed])
    timed = timed[np.abs(pace - np.median(pace)) < np.log(_BELIEVABLE)]
    return timed[:: len(timed) // _MOST_TRIPS + 1]


def fit_grid_angle_deg(trips: Trips, duration_s: Floats) -> float | None:
    """The street grid's angle that best explains the durations, or None if trips are too few."""
    if len(trips) < _FEWEST_FOR_AN_ANGLE:
        return None

    def misfit(angle_deg: int) -> float:
        distance_m = StreetGrid(1, angle_deg).seconds(trips.origin, trips.destination)
        return float(np.log(duration_s / distance_m).var())

    return float(min(range(-45, 45), key=misfit))


def fit_speed_factors(trips: Trips, duration_s: Floats, travel: Travel) -> tuple[float, Floats]:
    """How many times faster the trips went than `travel` expects: all day, and in each hour."""
    expected_s = travel.seconds(trips.origin, trips.destination)
    hour = (trips.time_s // 3600 % 24).astype(np.int64)

    def total_s(seconds: Floats) -> Floats:
        # The factor of an hour with few trips is shrunk towards the all-day factor.
        return np.bincount(hour, seconds, 24) + _PRIOR_TRIPS * seconds.mean()

    return float(expected_s.sum() / duration_s.sum()), total_s(expected_s) / total_s(duration_s)
