"""Traces a shore around the places where trips start and end, since no base map is loaded."""

import numpy as np
from scipy.ndimage import distance_transform_edt, gaussian_filter1d
from scipy.spatial import ConvexHull, cKDTree

from amod_dispatch.arrays import Bools, Points

_FEWEST_PLACES, _MOST_PLACES = 200, 30_000
_NEIGHBOURS = 6
_LONELY = 10.0
"""A place this many times further from its neighbours than most is left off the land."""
_PIXELS = 300
_GROWTH = 7
_BLOCK_M = 70
"""The finest detail of the traced shore, however dense the places are."""


def outline(places: Points) -> list[Points]:
    """Traces the land that the places cover, as closed rings with the longest first."""
    places = np.unique(places[:: len(places) // _MOST_PLACES + 1], axis=0)
    if len(places) < _FEWEST_PLACES:
        return [_padded_hull(places)]
    gap_m = cKDTree(places).query(places, [_NEIGHBOURS])[0].ravel()
    usual_m = float(np.percentile(gap_m, 90))
    places = places[gap_m <= _LONELY * usual_m]
    pixel_m = np.ptp(places, axis=0).max() / _PIXELS
    reach = max(usual_m / pixel_m, min(_BLOCK_M / pixel_m, _PIXELS / 30), 1.5)

    margin = int((_GROWTH + 1) * reach) + 2
    corner = places.min(axis=0) - margin * pixel_m
    column, row = ((places - corner) / pixel_m).astype(np.int64).T
    is_empty = np.ones((column.max() + margin, row.max() + margin), dtype=bool)
    is_empty[column, row] = False
    # Growing and then shrinking fills the gaps between places, and leaves the wide ones.
    grown = distance_transform_edt(is_empty) < _GROWTH * reach
    is_land = distance_transform_edt(grown) > (_GROWTH - 1) * reach
    smooth = (gaussian_filter1d(ring, reach, axis=0, mode="wrap") for ring in _rings(is_land))
    rings = sorted((corner + ring[::2] * pixel_m for ring in smooth), key=len, reverse=True)
    return rings[:1] + [ring for ring in rings[1:] if len(ring) > 6 * reach]


def _padded_hull(places: Points) -> Points:
    angle = np.linspace(0, 2 * np.pi, 32, endpoint=False)
    radius_m = 0.1 * np.ptp(places, axis=0).max() or 10.0
    around = places[:, None] + radius_m * np.column_stack([np.cos(angle), np.sin(angle)])
    points = around.reshape(-1, 2)
    return points[ConvexHull(points).vertices]


def _rings(is_land: Bools) -> list[Points]:
    """Traces the borders of a bitmap's land along the pixels' sides, with the land on the left."""
    onward: dict[tuple[int, int], list[tuple[int, int]]] = {}
    corners = [(0, 0), (1, 0), (1, 1), (0, 1)]
    for side, (dx, dy) in enumerate([(0, -1), (1, 0), (0, 1), (-1, 0)]):
        (x0, y0), (x1, y1) = corners[side], corners[(side + 1) % 4]
        for x, y in np.argwhere(is_land & ~np.roll(is_land, (-dx, -dy), (0, 1))).tolist():
            onward.setdefault((x + x0, y + y0), []).append((x + x1, y + y1))
    rings = []
    for here in list(onward):
        ring = []
        while onward[here]:
            ring.append(here)
            here = onward[here].pop()
        if ring:
            rings.append(np.array(ring, dtype=float))
    return rings
