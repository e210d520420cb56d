"""A compact model of demand: rates by hour and place, and the shares of each destination."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import cKDTree

from amod_dispatch.arrays import Floats, Ints, Points
from amod_dispatch.city.clusters import cluster_centres
from amod_dispatch.demand.trips import History, Trips
from amod_dispatch.settings.kinds import DAY_S

HOURS = 24
PERIODS = 4
"""The parts of the day with their own destination shares: night, morning, afternoon, evening."""

_MOST_PLACES = 100
_PRIOR_TRIPS = 10
_HISTORY_TRIPS = 200_000


@dataclass(frozen=True)
class DemandModel:
    centres: Points
    """The centres of the places between which trips are made, in the map frame."""
    half_widths_m: Points
    """Half the size of the box around each place's centre, in which trips' ends are spread."""
    rates_per_h: Floats
    """The rate of requests, by hour of the day and place of origin."""
    shares: Floats
    """The share of an origin's trips that go to each place, by period, origin and destination."""
    weekend_rates_per_h: Floats | None = None
    """The rates of requests at weekends. If set, `rates_per_h` are those of weekdays."""

    @classmethod
    def fit(cls, history: History) -> "DemandModel":
        trips = history.trips
        ends = trips.ends
        centres = cluster_centres(ends, min(_MOST_PLACES, round(len(trips) ** 0.5 / 2) + 1))
        place = cKDTree(centres).query(ends)[1]
        places = len(centres)
        origin, destination = np.split(place, 2)

        squares = np.zeros((places, 2))
        np.add.at(squares, place, (ends - centres[place]) ** 2)
        variance = squares / np.bincount(place, minlength=places).clip(min=1)[:, None]

        def rates_per_h(days: History) -> Floats:
            requests = np.zeros((HOURS, places))
            np.add.at(
                requests, (_hour(days.trips), cKDTree(centres).query(days.trips.origin)[1]), 1
            )
            return requests / days.days

        # Sparse counts are shrunk towards the origin's all-day shares, and those to the city's.
        counts = np.zeros((PERIODS, places, places))
        np.add.at(counts, (_period(_hour(trips)), origin, destination), 1)
        overall = _normalised(counts.sum(axis=(0, 1)))
        all_day = _normalised(counts.sum(axis=0) + _PRIOR_TRIPS * overall)
        shares = _normalised(counts + _PRIOR_TRIPS * all_day)
        weekends = rates_per_h(history.weekends) if history.weekends else None
        return cls(centres, np.sqrt(3 * variance), rates_per_h(history.on(False)), shares, weekends)

    def on(self, is_weekend: bool | None) -> "DemandModel":
        if is_weekend and self.weekend_rates_per_h is not None:
            return replace(self, rates_per_h=self.weekend_rates_per_h, weekend_rates_per_h=None)
        return self

    def draw(self, random: np.random.Generator, scale: float, start_s: int, end_s: int) -> Trips:
        """Draws one day's requests between two times of day, as a Poisson process."""
        edges_s = (np.arange(HOURS + 1) * 3600).clip(start_s, end_s)
        counts = random.poisson(self.rates_per_h * scale * np.diff(edges_s)[:, None] / 3600)
        hour, origin = np.divmod(np.repeat(np.arange(counts.size), counts.ravel()), counts.shape[1])
        time_s = np.floor(random.uniform(edges_s[hour], edges_s[hour + 1]) * 1000) / 1000
        destination = self._draw_destinations(random, _period(hour), origin)
        starts, ends = (
            self.centres[place] + random.uniform(-1, 1, (len(place), 2)) * self.half_widths_m[place]
            for place in (origin, destination)
        )
        return Trips(time_s, starts, ends)[np.argsort(time_s, kind="stable")]

    def history(self, scale: float) -> History:
        """Draws many typical days, overlaid, for policies to learn from. No run shares its seed."""
        overlay = _HISTORY_TRIPS / self.rates_per_h.sum()
        random = np.random.default_rng(np.random.SeedSequence(0, spawn_key=(1,)))
        usual = History(self.draw(random, overlay, 0, DAY_S), overlay / scale)
        if self.weekend_rates_per_h is None:
            return usual
        return replace(usual, weekdays=usual, weekends=self.on(True).history(scale))

    def _draw_destinations(self, random: np.random.Generator, period: Ints, origin: Ints) -> Ints:
        # Row r's cumulative shares run from r to r + 1, so one search serves every row.
        places = len(self.centres)
        row = period * places + origin
        found = np.searchsorted(self.shares.cumsum(), row + random.random(len(row)), side="right")
        return (found - row * places).clip(0, places - 1)


def _hour(trips: Trips) -> Ints:
    return (trips.time_s % DAY_S // 3600).astype(np.int64)


def _period(hour: Ints) -> Ints:
    return hour * PERIODS // HOURS


def _normalised(weights: Floats) -> Floats:
    return weights / weights.sum(axis=-1, keepdims=True)
