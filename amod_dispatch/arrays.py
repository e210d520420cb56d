"""Names for the array types in signatures."""

from itertools import chain
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Bools: TypeAlias = NDArray[np.bool_]

Point: TypeAlias = tuple[float, float]
"""Metres in the map frame."""

Points: TypeAlias = NDArray[np.float64]
"""Points along the last axis, which has length 2."""


def as_points(points: Any) -> Points:
    """A sequence of points as an (n, 2) array, even when it is empty."""
    if isinstance(points, list) and points and isinstance(points[0], tuple):
        # Three times as quick as letting numpy find the shape.
        return np.fromiter(chain.from_iterable(points), float).reshape(-1, 2)
    return np.array(points, dtype=float).reshape(-1, 2)


def put_points(table: Points, rows: Ints, points: Points) -> None:
    """`table[rows] = points`, in a third of the time."""
    table[rows, 0], table[rows, 1] = points.T


def rank_in_group(group: Ints) -> Ints:
    """For each element, how many earlier elements belong to the same group."""
    order = np.argsort(group, kind="stable")
    rank = np.empty(len(group), dtype=np.int64)
    rank[order] = np.arange(len(group)) - np.searchsorted(group[order], group[order])
    return rank


def grown(table: NDArray[Any], rows: int, fill: object) -> NDArray[Any]:
    """The table with rows of `fill` added, until it has that many."""
    if len(table) >= rows:
        return table
    return np.concatenate(
        [table, np.full((rows - len(table), *table.shape[1:]), fill, table.dtype)]
    )
