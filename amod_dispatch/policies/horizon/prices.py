"""What a free vehicle is worth at any place and time, from the LP's duals."""

import math

import numpy as np
from scipy import sparse

from amod_dispatch.arrays import Floats, Ints, Points
from amod_dispatch.city.regions import Regions

_BLENDED_REGIONS = 3
_MEMORY_STEPS = 0.8


class Prices:
    """Duals jump from one solve, region and step to the next, so all three are smoothed."""

    def __init__(self, regions: Regions, step_s: float, steps: int) -> None:
        self._regions = regions
        self.step_s = step_s
        self.steps = steps
        self._price_s = np.zeros((steps + 1, len(regions)))

    @property
    def now_s(self) -> Floats:
        return self._price_s[0].copy()

    def update(self, price_s: Floats, elapsed_s: float) -> None:
        learnt = -math.expm1(-elapsed_s / (_MEMORY_STEPS * self.step_s))
        self._price_s += (price_s - self._price_s) * learnt

    def at(self, places: Points, which: Ints, delay_s: Floats) -> Floats:
        """At `places[which]`, each after its delay. Places that repeat are looked up once."""
        is_asked = np.bincount(which.ravel(), minlength=len(places)) > 0
        places, which = places.compress(is_asked, axis=0), (is_asked.cumsum() - 1)[which]
        distance_m, region = self._regions.nearest(places, _BLENDED_REGIONS)
        weight = 1 / (distance_m**2 + 1e-9)
        weight /= np.einsum("pk->p", weight)[:, None]
        first = np.arange(0, weight.size + 1, weight.shape[1])
        blend = sparse.csr_matrix(
            (weight.ravel(), region.ravel(), first), (len(places), len(self._regions))
        )
        curves_s = blend @ self._price_s.T

        steps = (delay_s / self.step_s).clip(0, self.steps)
        step = steps.astype(np.int64).clip(max=self.steps - 1)
        cell = which * (self.steps + 1) + step
        before_s, after_s = curves_s.take(cell), curves_s.take(cell + 1)
        return before_s + (after_s - before_s) * (steps - step)
