"""What the durations of past trips say about the streets and the traffic."""

import numpy as np

from amod_dispatch.arrays import Floats, Ints
from amod_dispatch.city.travel import StreetGrid, Travel
from amod_dispatch.demand.trips import Trips

_FEWEST_TRIPS, _FEWEST_FOR_AN_ANGLE, _MOST_TRIPS = 20, 1000, 100_000
_BELIEVABLE = 3.0
"""A trip counts if its pace is within this factor of the median."""
_PRIOR_TRIPS = 20


def timed_trips(trips: Trips, duration_s: Floats) -> Ints:
    """An even sample of those whose duration can be believed. None if they are too few."""
    straight_m = np.linalg.norm(trips.destination - trips.origin, axis=1)
    timed = np.flatnonzero((duration_s > 0) & (straight_m > 0))
    if len(timed) < _FEWEST_TRIPS:
        return timed[:0]
    pace = np.log(duration_s[timed] / straight_m[timed])
    timed = timed[np.abs(pace - np.median(pace)) < np.log(_BELIEVABLE)]
    return timed[:: len(timed) // _MOST_TRIPS + 1]


def fit_grid_angle_deg(trips: Trips, duration_s: Floats) -> float | None:
    """The angle at which distances along the grid best explain the durations."""
    if len(trips) < _FEWEST_FOR_AN_ANGLE:
        return None

    def misfit(angle_deg: int) -> float:
        distance_m = StreetGrid(1, angle_deg).seconds(trips.origin, trips.destination)
        return float(np.log(duration_s / distance_m).var())

    return float(min(range(-45, 45), key=misfit))


def fit_speed_factors(trips: Trips, duration_s: Floats, travel: Travel) -> tuple[float, Floats]:
    """How much faster than `travel` expects they went: all day, and in each hour."""
    expected_s = travel.seconds(trips.origin, trips.destination)
    hour = (trips.time_s // 3600 % 24).astype(np.int64)

    def total_s(seconds: Floats) -> Floats:
        # An hour with few trips leans on the whole day.
        return np.bincount(hour, seconds, 24) + _PRIOR_TRIPS * seconds.mean()

    return float(expected_s.sum() / duration_s.sum()), total_s(expected_s) / total_s(duration_s)
