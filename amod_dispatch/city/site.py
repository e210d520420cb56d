"""What the dispatcher knows of the ground, in the map frame."""

from dataclasses import dataclass, field

import numpy as np

from amod_dispatch.arrays import Point, Points, as_points
from amod_dispatch.city.travel import StreetGrid


@dataclass(frozen=True)
class Site:
    travel: StreetGrid
    stops: Points = field(default_factory=lambda: as_points([]))
    outline: Points = field(default_factory=lambda: as_points([]))
    """Of the service area: a polygon, two opposite corners, or nothing for no limit."""

    def serves(self, point: Point) -> bool:
        if not len(self.outline):
            return True
        if len(self.outline) == 2:
            low, high = np.sort(self.outline, axis=0)
            return bool(np.all((low <= point) & (point <= high)))
        # A ray to the east leaves a polygon once more than it enters it.
        (x0, y0), (x1, y1) = (self.outline - point).T, (np.roll(self.outline, 1, axis=0) - point).T
        crosses = ((y0 > 0) != (y1 > 0)) & ((x0 * y1 - x1 * y0) * (y1 - y0) > 0)
        return bool(crosses.sum() % 2)

    def place_to_stop(self, near: Point) -> Point:
        """The nearest stop, or anywhere if there are none."""
        if not len(self.stops):
            return near
        x, y = self.stops[self.travel.seconds(np.array(near), self.stops).argmin()].tolist()
        return x, y
