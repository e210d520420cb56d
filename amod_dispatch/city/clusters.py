"""Groups points into compact clusters."""

import numpy as np
from scipy.spatial import cKDTree

from amod_dispatch.arrays import Points

_MOST_POINTS = 20_000
_ROUNDS = 25


def cluster_centres(points: Points, count: int) -> Points:
    """Finds `count` k-means centres, or fewer if points are too few. The seed is fixed."""
    random = np.random.default_rng(0)
    if len(points) > _MOST_POINTS:
        points = points[random.choice(len(points), _MOST_POINTS, replace=False)]
    centres = _spread_out(points, count, random)
    for _ in range(_ROUNDS):
        cluster = cKDTree(centres).query(points)[1]
        sizes = np.bincount(cluster)
        sums = np.column_stack([np.bincount(cluster, weights=axis) for axis in points.T])
        centres = sums[sizes > 0] / sizes[sizes > 0, None]
    return centres


def _spread_out(points: Points, count: int, random: np.random.Generator) -> Points:
    """Picks first centres by k-means++. SciPy's takes seconds, and fails on repeated points."""
    chosen = [points[0]]
    gap = np.full(len(points), np.inf)
    while len(chosen) < count:
        gap = np.minimum(gap, ((points - chosen[-1]) ** 2).sum(axis=1))
        if not gap.any():
            break
        chosen.append(points[random.choice(len(points), p=gap / gap.sum())])
    return np.array(chosen)
