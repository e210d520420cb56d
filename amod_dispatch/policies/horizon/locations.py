"""A fine mesh of the places where riders appear and vehicles may wait, with the drives between.

Regions are too coarse to say where a vehicle should stand, and exact points are too many. So each
point is represented by its nearest location, which knows its region and its neighbours' true
driving times, one-way streets included.
"""

import math
from typing import NamedTuple

import numpy as np
from scipy.spatial import cKDTree

from amod_dispatch.arrays import Bools, Floats, Ints, Points
from amod_dispatch.city.regions import Regions
from amod_dispatch.compiled import FloatMatrix, IntMatrix, IntVector, compiled
from amod_dispatch.policies.interface import Context

_PER_VEHICLE = 2.5  # How many locations are laid for each vehicle of the fleet.
_COUNTS = 200, 8000  # The usual limits on the number of locations.
_MOST_PER_VEHICLE = 30  # A tiny fleet gets fewer, so that neighbours reach the next vehicle.
_NEIGHBOURS = 96  # How many of its quickest neighbours a location keeps.
_MOST_PLACES = 50_000  # The locations are chosen from a sample of up to this many trip ends.
_CELLS_PER_SPACING = 4  # How much finer than the locations the raster that finds them is.
_MOST_CELLS = 2_000_000
_SPACINGS_TRIED = 6
_UNKNOWN = -1


class _Raster(NamedTuple):
    west: float
    south: float
    side_m: float
    nearest: IntMatrix
    """The location nearest to the middle of each cell. It is found when it is first wanted."""


class Locations:
    """The mesh: an even choice of the trips' ends, their nearest junctions, and the stops."""

    def __init__(self, context: Context, regions: Regions) -> None:
        travel, places = context.travel, context.places[:: len(context.places) // _MOST_PLACES + 1]
        fleet = context.fleet_size
        count = int(min(np.clip(_PER_VEHICLE * fleet, *_COUNTS), _MOST_PER_VEHICLE * fleet))
        places, spacing_m = _thinned(places, count)
        stops = _thinned(context.stops, count)[0] if context.waits_at_stops else places[:0]
        # A vehicle at a junction can set off along any of its streets.
        parts = regions.stops, stops, places, travel.nearest_junctions(places)
        points, row = np.unique(np.vstack(parts), axis=0, return_inverse=True)
        self.points: Points = points
        self.of_stop: Ints = row.ravel()[: len(regions)]
        """The location of each region's stop."""
        self.allows_waiting: Bools = np.full(len(points), not context.waits_at_stops)
        self.allows_waiting[row.ravel()[: len(regions) + len(stops)]] = True
        self.region: Ints = regions.locate(points)

        # On streets the nearest are not the quickest, so twice as many are timed.
        wanted = min(_NEIGHBOURS * (2 if len(travel.streets) else 1), len(points))
        near = cKDTree(points).query(points, range(1, wanted + 1))[1]
        near_s = travel.seconds(points[:, None], points[near])
        order = near_s.argsort(axis=1, kind="stable")[:, :_NEIGHBOURS]
        self.near: Ints = np.take_along_axis(near, order, axis=1)
        """The locations that are quickest to reach from each one, in order, and the drives."""
        self.near_s: Floats = np.take_along_axis(near_s, order, axis=1)

        low, extent_m = points.min(axis=0), np.ptp(points, axis=0) + spacing_m
        side_m = max(spacing_m / _CELLS_PER_SPACING, math.sqrt(extent_m.prod() / _MOST_CELLS))
        cells = np.full((extent_m // side_m + 1).astype(int), _UNKNOWN)
        self._raster = _Raster(float(low[0]), float(low[1]), float(side_m), cells)

    def __len__(self) -> int:
        return len(self.points)

    def locate(self, points: Points) -> Ints:
        """The location nearest to each point, or very nearly."""
        found = np.empty(len(points), dtype=np.int64)
        _locate(self._raster, self.points, np.ascontiguousarray(points), found)
        return found

    def regions(self, points: Points) -> Ints:
        return self.region[self.locate(points)]


def _thinned(places: Points, count: int) -> tuple[Points, float]:
    """Keeps the most central place of each square of a grid, in which about `count` have any."""
    offset_m = places - places.min(axis=0)
    side_m = (offset_m.max() or 1.0) / math.sqrt(count)
    for _ in range(_SPACINGS_TRIED):
        column, row = (offset_m // side_m).astype(np.int64).T
        cell = np.unique(column * (row.max() + 1) + row, return_inverse=True)[1]
        spacing_m, side_m = side_m, side_m * max(math.sqrt((cell.max() + 1) / count), 0.5)
    sums = np.column_stack([np.bincount(cell, axis) for axis in places.T])
    miss_m = np.linalg.norm(places - (sums / np.bincount(cell)[:, None])[cell], axis=1)
    order = np.lexsort([miss_m, cell])
    return places[order[np.diff(cell[order], prepend=-1) > 0]], spacing_m


@compiled
def _locate(raster: _Raster, locations: FloatMatrix, points: FloatMatrix, found: IntVector) -> None:
    columns, rows = raster.nearest.shape
    for index in range(len(points)):
        column = int(min(max((points[index, 0] - raster.west) / raster.side_m, 0.0), columns - 1.0))
        row = int(min(max((points[index, 1] - raster.south) / raster.side_m, 0.0), rows - 1.0))
        if raster.nearest[column, row] == _UNKNOWN:
            x = raster.west + (column + 0.5) * raster.side_m
            y = raster.south + (row + 0.5) * raster.side_m
            raster.nearest[column, row] = _nearest(locations, x, y)
        found[index] = raster.nearest[column, row]


def _nearest(locations: Points, x: float, y: float) -> int:
    nearest, least = 0, math.inf
    for location in range(len(locations)):
        east, north = locations[location, 0] - x, locations[location, 1] - y
        if east * east + north * north < least:
            nearest, least = location, east * east + north * north
    return nearest
