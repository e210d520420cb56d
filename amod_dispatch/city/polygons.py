"""Tests whether points lie inside polygons."""

import numpy as np

from amod_dispatch.arrays import Point, Points


def sides(ring: Points) -> Points:
    """The sides of the polygon with these corners, as an (n, 2, 2) array of segments."""
    return np.stack([ring, np.roll(ring, -1, axis=0)], axis=1)


def is_inside(border: Points, point: Point) -> bool:
    """Whether a ray east from the point crosses the `border`'s segments an odd number of times."""
    (x0, x1), (y0, y1) = (border - point).T
    crosses = ((y0 > 0) != (y1 > 0)) & ((x0 * y1 - x1 * y0) * (y1 - y0) > 0)
    return bool(crosses.sum() % 2)
