"""Groups points into compact clusters."""

import numpy as np
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from amod_dispatch.arrays import Ints, Points

_MOST_POINTS = 20_000
_ROUNDS = 25
_FEW_CENTRES = 100  # Up to this many, trying all is quicker than a k-d tree.


def cluster_centres(points: Points, count: int) -> Points:
    """Finds `count` k-means centres, or fewer if points are too few. The seed is fixed."""
    random = np.random.default_rng(0)
    if len(points) > _MOST_POINTS:
        points = points[random.choice(len(points), _MOST_POINTS, replace=False)]
    centres = _spread_out(points, count, random)
    for _ in range(_ROUNDS):
        cluster = _nearest(centres, points)
        sizes = np.bincount(cluster)
        sums = np.column_stack([np.bincount(cluster, weights=axis) for axis in points.T])
        centres = sums[sizes > 0] / sizes[sizes > 0, None]
    return centres


def _nearest(centres: Points, points: Points) -> Ints:
    if len(centres) <= _FEW_CENTRES:
        return cdist(points, centres, "sqeuclidean").argmin(axis=1)
    return cKDTree(centres).query(points)[1]


def _spread_out(points: Points, count: int, random: np.random.Generator) -> Points:
    """Picks first centres by k-means++. SciPy's takes seconds, and fails on repeated points."""
    chosen = [points[0]]
    gap = np.full(len(points), np.inf)
    while len(chosen) < count:
        gap = np.minimum(gap, cdist(chosen[-1:], points, "sqeuclidean")[0])
        if not gap.any():
            break
        chosen.append(points[random.choice(len(points), p=gap / gap.sum())])
    return np.array(chosen)
