"""Finds the segment nearest to a point, in a grid of square cells that list what crosses them."""

import math
from typing import NamedTuple

import numpy as np

from amod_dispatch.arrays import Floats, Points, rank_in_group
from amod_dispatch.compiled import FloatMatrix, FloatVector, IntVector

_MOST_CELLS_PER_SEGMENT = 16
_FIRST_REACH = 0.001
"""The radius of the first search, in cells. Most points are on a street, and need no second."""
_WIDENING = 1.5


class SegmentGrid(NamedTuple):
    west: float
    south: float
    side_m: float
    columns: int
    rows: int
    first: IntVector
    """Where each cell's list begins in `listed`. The cells are numbered column by column."""
    listed: IntVector
    lines: FloatMatrix
    """Each segment's start, the offset to its end, and the square of its length."""
    handicap_m: FloatVector
    """How much farther away than it is each segment counts as being. Infinite to leave it out."""


def segment_grid(ends: Points, handicap_m: Floats) -> SegmentGrid:
    """Indexes segments, given both ends of each."""
    start, along = ends[:, 0], ends[:, 1] - ends[:, 0]
    length_m, low = np.linalg.norm(along, axis=1), ends.min(axis=(0, 1))
    area_m2 = (ends.max(axis=(0, 1)) - low).prod()
    side_m = max(length_m.mean() / 2, np.sqrt(area_m2 / len(ends) / _MOST_CELLS_PER_SEGMENT))

    # A piece that is shorter than a cell's side touches only the cells at the corners of its box.
    pieces = (length_m // side_m).astype(np.int64) + 1
    segment = np.arange(len(ends)).repeat(pieces)
    share = (rank_in_group(segment) + np.array([[0], [1]])) / pieces[segment]
    column, row = ((start[segment] + along[segment] * share[..., None] - low) / side_m).T
    columns, rows = int(column.max()) + 1, int(row.max()) + 1
    cell = column.astype(np.int64)[:, :, None] * rows + row.astype(np.int64)[:, None, :]
    keys = np.sort(cell * len(ends) + segment[:, None, None], axis=None)
    cell, listed = np.divmod(keys[np.diff(keys, prepend=-1) > 0], len(ends))
    first = cell.searchsorted(np.arange(columns * rows + 1))
    lines = np.column_stack([start, along, length_m**2])
    west, south = low.tolist()
    return SegmentGrid(west, south, float(side_m), columns, rows, first, listed, lines, handicap_m)


def nearest_segment(grid: SegmentGrid, x: float, y: float) -> tuple[int, float]:
    """The segment nearest to a finite point, and the share of its length at which it is nearest.

    It searches the cells within a circle, which widens until the nearest segment is inside it.
    """
    # Lengths are in cells here, unless they say metres.
    east, north = (x - grid.west) / grid.side_m, (y - grid.south) / grid.side_m
    outside_east, outside_north = _gap(east, 0, grid.columns), _gap(north, 0, grid.rows)
    reach = math.sqrt(outside_east * outside_east + outside_north * outside_north) + _FIRST_REACH
    nearest, nearest_share, least_m, step = 0, 0.0, math.inf, 1.0
    while True:
        for column in _cells(east, reach, grid.columns):
            gap = _gap(east, column, column + 1)
            rows = _cells(north, math.sqrt(max(reach * reach - gap * gap, 0.0)), grid.rows)
            cell = column * grid.rows
            for index in range(grid.first[cell + rows.start], grid.first[cell + rows.stop]):
                segment = grid.listed[index]
                share, miss_m = _project(grid.lines[segment], x, y)
                if miss_m + grid.handicap_m[segment] < least_m:
                    nearest, nearest_share = segment, share
                    least_m = miss_m + grid.handicap_m[segment]
        if least_m / grid.side_m <= reach:
            return nearest, nearest_share
        reach, step = min(least_m / grid.side_m, reach + step), step * _WIDENING


def _gap(index: float, low: int, high: int) -> float:
    return max(low - index, index - high, 0.0)


def _cells(middle: float, reach: float, count: int) -> range:
    """Those of `count` cells in a line that are within reach of `middle`, or else the nearest."""
    first, last = max(middle - reach, 0.0), max(middle + reach, 0.0)
    return range(int(min(first, count - 1.0)), int(min(last, count - 1.0)) + 1)


def _project(line: Floats, x: float, y: float) -> tuple[float, float]:
    """The share of a line's length at which it is nearest to a point, and the distance there."""
    east, north = x - line[0], y - line[1]
    share = min(max((east * line[2] + north * line[3]) / line[4], 0.0), 1.0)
    east, north = east - line[2] * share, north - line[3] * share
    return share, math.sqrt(east * east + north * north)
