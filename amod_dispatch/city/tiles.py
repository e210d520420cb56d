"""Finds many points' nearest stops in a precomputed grid, which is quicker than a k-d tree."""

from functools import cached_property

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import cKDTree

from amod_dispatch.arrays import Ints, Points

RANKED = 3
_TILES_PER_STOP = 1500
_MOST_TILES = 250_000
_MARGIN = 0.05
_UNSURE = -1


class Tiles:
    """A grid of square tiles, each of which holds its nearest stops if they are the same all over.

    The area that has the same nearest stops, in the same order, is convex. So if a tile's four
    corners agree, all of the tile does.
    """

    def __init__(self, tree: cKDTree) -> None:
        self._tree = tree
        margin_m = _MARGIN * (tree.maxes - tree.mins).max() or 1.0
        self._low, extent_m = tree.mins - margin_m, tree.maxes - tree.mins + 2 * margin_m
        self._side_m = np.sqrt(extent_m.prod() / min(_TILES_PER_STOP * tree.n, _MOST_TILES))
        self._shape = np.ceil(extent_m / self._side_m).astype(np.int64)
        self._points_asked = 0

    def nearest(self, points: Points, count: int) -> Ints:
        """The indices of each point's `count` nearest stops, nearest first. At most RANKED."""
        self._points_asked += len(points)
        # Laying a tile takes as long as asking the tree for a point, so a small run lays none.
        if self._points_asked < self._shape.prod():
            return self._ask(points, count)
        (x, y), (columns, rows) = points.T, self._shape.tolist()
        column, row = (x - self._low[0]) / self._side_m, (y - self._low[1]) / self._side_m
        is_outside = ~((column >= 0) & (column < columns) & (row >= 0) & (row < rows))
        column[is_outside] = row[is_outside] = 0
        tile = column.astype(np.int64) * rows + row.astype(np.int64)
        stops = self._stops.take(tile, axis=0)[:, :count].astype(np.int64)
        unsure = np.flatnonzero(is_outside | (stops[:, -1] == _UNSURE))
        stops[unsure] = self._ask(points.take(unsure, axis=0), count)
        return stops

    @cached_property
    def _stops(self) -> NDArray[np.int32]:
        """Each tile's nearest stops, as far as its corners agree on them."""
        corners = np.moveaxis(np.indices(self._shape + 1), 0, -1) * self._side_m + self._low
        stops = self._ask(corners, min(RANKED, self._tree.n))
        first, *others = stops[:-1, :-1], stops[1:, :-1], stops[:-1, 1:], stops[1:, 1:]
        is_agreed = np.logical_and.accumulate(np.all(first == np.stack(others), axis=0), axis=-1)
        return np.where(is_agreed, first, _UNSURE).reshape(-1, first.shape[-1]).astype(np.int32)

    def _ask(self, points: Points, count: int) -> Ints:
        return self._tree.query(points, range(1, count + 1))[1]
