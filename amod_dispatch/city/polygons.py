"""Tests whether points lie inside polygons."""

import numpy as np

from amod_dispatch.arrays import Point, Points


def sides(ring: Points) -> Points:
    """The sides of the polygon with these corners, as an (n, 2, 2) array of segments."""
    return np.stack([ring, np.roll(ring, -1, axis=0)], axis=1)


def is_inside(border: Points, point: Point) -> bool:
    """Whether a ray east from the point crosses the `border`'s segments an odd number of times."""
    is_north = border[..., 1] > point[1]
    (x0, x1), (y0, y1) = (border[is_north[:, 0] != is_north[:, 1]] - point).T
    return bool(np.count_nonzero((x0 * y1 - x1 * y0) * (y1 - y0) > 0) % 2)
