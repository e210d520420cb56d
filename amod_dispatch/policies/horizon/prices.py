"""The price of a free vehicle at any place and time: the waiting that the LP says it saves."""

import math

import numpy as np

from amod_dispatch.arrays import Floats, Ints, Points
from amod_dispatch.city.regions import Regions
from amod_dispatch.compiled import FloatMatrix, FloatVector, IntMatrix, IntVector, compiled
from amod_dispatch.policies.horizon.locations import Locations

_BLENDED_REGIONS = 3  # The price at a place is interpolated between this many nearest stops.
_MEMORY_STEPS = 1.0  # The time constant with which prices follow the LP's duals.


class Prices:
    """The LP's duals, which are jumpy, smoothed over solves and between regions and steps."""

    def __init__(self, regions: Regions, locations: Locations, step_s: float, steps: int) -> None:
        self._locations = locations
        distance_m, region = regions.nearest(locations.points, _BLENDED_REGIONS)
        weight = 1 / (distance_m**2 + 1e-9)
        self._blended = np.ascontiguousarray(region, dtype=np.int64)
        self._weight = np.ascontiguousarray(weight / weight.sum(axis=1, keepdims=True))
        self.step_s = step_s
        self.steps = steps
        self.table_s = np.zeros((steps + 1, len(regions)))
        """The prices by step and region. The last row is for any time after the horizon."""

    def update(self, price_s: Floats, elapsed_s: float) -> None:
        gain = -math.expm1(-elapsed_s / (_MEMORY_STEPS * self.step_s))
        self.table_s += (price_s - self.table_s) * gain

    def at(self, places: Points, which: Ints, delay_s: Floats) -> Floats:
        """The price at each of `places[which]` after its delay."""
        location = self._locations.locate(places)[which]
        return self._at(location.ravel(), delay_s.ravel()).reshape(which.shape)

    def by_location(self, delay_s: float) -> Floats:
        return self._at(np.arange(len(self._locations)), np.full(len(self._locations), delay_s))

    def _at(self, location: Ints, delay_s: Floats) -> Floats:
        steps, price_s = delay_s / self.step_s, np.empty(len(location))
        _interpolate(self.table_s, self._blended, self._weight, location, steps, price_s)
        return price_s


@compiled
def _interpolate(
    table_s: FloatMatrix,
    blended: IntMatrix,
    weight: FloatMatrix,
    location: IntVector,
    steps: FloatVector,
    price_s: FloatVector,
) -> None:
    for row in range(len(location)):
        step = int(min(steps[row], len(table_s) - 2.0))
        part, price_s[row] = min(steps[row] - step, 1.0), 0.0
        for rank in range(blended.shape[1]):
            region = blended[location[row], rank]
            region_s = table_s[step, region] * (1 - part) + table_s[step + 1, region] * part
            price_s[row] += weight[location[row], rank] * region_s
