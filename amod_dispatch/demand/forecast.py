"""Expected requests and drop-offs by region: history, corrected by what has just been seen."""

from functools import cache

import numpy as np
from scipy import sparse
from scipy.ndimage import gaussian_filter1d

from amod_dispatch.arrays import Floats, Ints, Points
from amod_dispatch.city.regions import Regions
from amod_dispatch.city.travel import Travel
from amod_dispatch.demand.trips import History
from amod_dispatch.settings.kinds import DAY_S

_SLOT_S = 300
_SLOTS = DAY_S // _SLOT_S
_THIS_AND_NEXT = np.array([[0], [1]])
_MEMORY_S = 1500.0
"""The forecast's memory: a live request counts for less by a factor of e after this long."""
_WARM_UP_S = 300.0
"""Time without requests that is assumed at the start, so the first few do not look like a rush."""
_FEW_REQUESTS = 10.0
_CITY_PRIOR = 30.0
"""How many live requests weigh as much as history, in the whole city's level of demand."""
_REGION_PRIOR = 30.0
"""How many live requests weigh as much as history, in one region's level of demand."""
_SHARP_S, _BROAD_S = 600.0, 3000.0
_SHARP_PRIOR = 30.0


class Forecast:
    """Forecasts each region's requests and drop-offs, for each of the coming `steps`.

    Its tables have a column for each region, and these rows: requests, then drop-offs of trips
    that take under one step, one to two steps, and so on.
    """

    def __init__(
        self, history: History | None, regions: Regions, travel: Travel, step_s: float, steps: int
    ) -> None:
        self._regions = regions
        self._travel = travel
        self._step_s = step_s
        self._steps = steps
        shape = 1 + steps, len(regions)
        self._history = history
        self._seen, self._expected = np.zeros(shape), np.zeros(shape)
        self._is_weekend: bool | None = None
        self._usual_per_s = self._learn(None)
        self._watched_s = 0.0
        self._now_s: float | None = None
        self._time_of_day_s = 0.0

    def observe(
        self,
        now_s: float,
        time_of_day_s: float,
        origin: Points,
        destination: Points,
        is_weekend: bool | None = None,
    ) -> None:
        """Updates the forecast with the requests that were made since the last call."""
        if is_weekend != self._is_weekend and self._history and self._history.weekends:
            self._is_weekend, self._usual_per_s = is_weekend, self._learn(is_weekend)
        elapsed_s = 0.0 if self._now_s is None else max(now_s - self._now_s, 0.0)
        self._now_s, self._time_of_day_s = now_s, time_of_day_s
        kept = np.exp(-elapsed_s / _MEMORY_S)
        watched_s = _MEMORY_S * (1 - kept)
        self._watched_s = self._watched_s * kept + watched_s
        self._expected = self._expected * kept + self._usual_at(np.zeros(1))[0] * watched_s
        self._seen *= kept
        if len(origin):
            # They were made all through the interval, so their weight has already decayed.
            weight = watched_s / elapsed_s if elapsed_s else 1.0
            np.add.at(self._seen, self._cells(origin, destination)[1:], weight)

    def requests(self) -> Floats:
        """The expected number of requests, by step and region."""
        return self._rates_per_s()[:, 0] * self._step_s

    def requests_and_drop_offs(self) -> tuple[Floats, Floats]:
        """Expected requests, and drop-offs of those future requests, each by step and region."""
        rates_per_s = self._rates_per_s()
        drop_offs_per_s = _endings(self._steps) @ rates_per_s.reshape(-1, len(self._regions))
        return rates_per_s[:, 0] * self._step_s, drop_offs_per_s * self._step_s

    def _learn(self, is_weekend: bool | None) -> Floats:
        """The history's usual rates per second, as a table for each time slot of the day."""
        counts = np.zeros((_SLOTS, *self._seen.shape))
        if not self._history:
            return counts
        history = self._history.on(is_weekend)
        trip, row, region = self._cells(history.trips.origin, history.trips.destination)
        slot = (history.trips.time_s % DAY_S // _SLOT_S).astype(np.int64)
        np.add.at(counts, (slot[trip], row, region), 1)
        return _smoothed(counts) / (history.days * _SLOT_S)

    def _rates_per_s(self) -> Floats:
        seen, expected = self._seen[0].sum(), self._expected[0].sum()
        level = (seen + _CITY_PRIOR) / (expected + _CITY_PRIOR)
        usual = level * self._usual_at((np.arange(self._steps) + 0.5) * self._step_s)
        live = self._seen / (self._watched_s + _WARM_UP_S * np.exp(-self._watched_s / _WARM_UP_S))

        def by_region(table: Floats) -> Floats:
            return np.array([table[0], table[1:].sum(axis=0)])

        # Each region's own correction, for requests and for drop-offs, shrunk towards none.
        local = (by_region(self._seen) + _REGION_PRIOR) / (
            level * by_region(self._expected) + _REGION_PRIOR
        )
        usual *= local[np.minimum(np.arange(1 + self._steps), 1)]
        # Where history explains nothing, or there is none, the recent past is the forecast.
        explained = level * local[0] @ self._expected[0]
        unexplained = max(seen - explained, 0) / (seen + _FEW_REQUESTS)
        usual += unexplained * live
        return usual

    def _usual_at(self, ahead_s: Floats) -> Floats:
        slot, part = np.divmod((self._time_of_day_s + ahead_s) / _SLOT_S - 0.5, 1)
        before, after = self._usual_per_s[(slot.astype(int) + _THIS_AND_NEXT) % _SLOTS]
        return before + (after - before) * part[:, None, None]

    def _cells(self, origin: Points, destination: Points) -> tuple[Ints, Ints, Ints]:
        """The trip, table row and region of each count that the given trips add to the forecast."""
        lag = (self._travel.seconds(origin, destination) // self._step_s).astype(np.int64)
        within = np.flatnonzero(lag < self._steps)
        return (
            np.concatenate([np.arange(len(origin)), within]),
            np.concatenate([np.zeros_like(lag), 1 + lag[within]]),
            self._regions.locate(np.concatenate([origin, destination[within]])),
        )


@cache
def _endings(steps: int) -> sparse.csr_matrix:
    """The share of each row of each step's table (columns) that is dropped off in a step (rows)."""
    # Made at any time in its step, a request ends in either of two later ones.
    start, lag, later = np.indices((steps, steps, 2)).reshape(3, -1)
    cells = start + lag + later, start * (1 + steps) + 1 + lag
    return sparse.csr_matrix((np.full(len(start), 0.5), cells))[:steps]


def _smoothed(counts: Floats) -> Floats:
    """Smooths counts over the time of day: little where they are large, more where they are few."""

    def blurred(width_s: float) -> Floats:
        return gaussian_filter1d(counts, width_s / _SLOT_S, axis=0, mode="wrap")

    sharp, broad = blurred(_SHARP_S), blurred(_BROAD_S)
    # Rescale the heavily smoothed counts to the city-wide total of the lightly smoothed ones.
    level = sharp[:, 0].sum(axis=1) / broad[:, 0].sum(axis=1).clip(min=1e-12)
    broad *= level[:, None, None]
    evidence = broad * _SHARP_S / _SLOT_S * 2 * np.sqrt(np.pi)
    return broad + (sharp - broad) * evidence / (evidence + _SHARP_PRIOR)
