"""The price of a free vehicle at any place and time: the waiting that the LP says it saves."""

import math

import numpy as np
from scipy import sparse

from amod_dispatch.arrays import Floats, Ints, Points
from amod_dispatch.city.regions import Regions

_BLENDED_REGIONS = 3  # The price at a place is interpolated between this many nearest stops.
_MEMORY_STEPS = 0.8  # The time constant with which prices follow the LP's duals.


class Prices:
    """The LP's duals, which are jumpy, smoothed over solves and between regions and steps."""

    def __init__(self, regions: Regions, step_s: float, steps: int) -> None:
        self._regions = regions
        self.step_s = step_s
        self.steps = steps
        self.table_s = np.zeros((steps + 1, len(regions)))
        """The prices by step and region. The last row is for any time after the horizon."""

    def update(self, price_s: Floats, elapsed_s: float) -> None:
        gain = -math.expm1(-elapsed_s / (_MEMORY_STEPS * self.step_s))
        self.table_s += (price_s - self.table_s) * gain

    def at(self, places: Points, which: Ints, delay_s: Floats) -> Floats:
        """The price at each of `places[which]` after its delay. Each place is looked up once."""
        is_asked = np.bincount(which.ravel(), minlength=len(places)) > 0
        places, which = places.compress(is_asked, axis=0), (is_asked.cumsum() - 1)[which]
        distance_m, region = self._regions.nearest(places, _BLENDED_REGIONS)
        weight = 1 / (distance_m**2 + 1e-9)
        weight /= np.einsum("pk->p", weight)[:, None]
        first = np.arange(0, weight.size + 1, weight.shape[1])
        blend = sparse.csr_matrix(
            (weight.ravel(), region.ravel(), first), (len(places), len(self._regions))
        )
        curves_s = blend @ self.table_s.T

        steps = (delay_s / self.step_s).clip(0, self.steps)
        step = steps.astype(np.int64).clip(max=self.steps - 1)
        index = which * (self.steps + 1) + step
        before_s, after_s = curves_s.take(index), curves_s.take(index + 1)
        return before_s + (after_s - before_s) * (steps - step)
