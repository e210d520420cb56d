"""Names for the array types in signatures, and small helpers for arrays."""

from itertools import chain
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]
Bools: TypeAlias = NDArray[np.bool_]

Point: TypeAlias = tuple[float, float]
"""A position, as x and y in metres in the map frame."""

Points: TypeAlias = NDArray[np.float64]
"""An array of positions, whose last axis holds x and y."""


def as_points(points: Any) -> Points:
    """A sequence of points as an (n, 2) array, even when it is empty."""
    if isinstance(points, list) and points and isinstance(points[0], tuple):
        # Three times as quick as letting numpy find the shape.
        return np.fromiter(chain.from_iterable(points), float).reshape(-1, 2)
    return np.array(points, dtype=float).reshape(-1, 2)


def true_rows(mask: Bools) -> Ints:
    """Does `np.flatnonzero` for a vector, in a quarter of the time if that is short."""
    return mask.nonzero()[0]


def put_points(table: Points, rows: Ints, points: Points) -> None:
    """Does `table[rows] = points`, in a third of the time."""
    table[rows, 0], table[rows, 1] = points[:, 0], points[:, 1]


def rank_in_group(group: Ints) -> Ints:
    """Counts, for each element, the earlier elements that belong to the same group."""
    order = np.argsort(group, kind="stable")
    rank = np.empty(len(group), dtype=np.int64)
    rank[order] = np.arange(len(group)) - np.searchsorted(group[order], group[order])
    return rank


def grown(table: NDArray[Any], rows: int, fill: object) -> NDArray[Any]:
    """Pads a table with rows of `fill`, until it has at least `rows` rows."""
    if len(table) >= rows:
        return table
    return np.concatenate(
        [table, np.full((rows - len(table), *table.shape[1:]), fill, table.dtype)]
    )
