"""Assignment whose work grows with vehicles plus riders, not their product."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import min_weight_full_bipartite_matching
from scipy.spatial import cKDTree

from amod_dispatch.arrays import Floats, Ints, Points
from amod_dispatch.city.travel import Travel

_UNITS_PER_STEP = 200
_MANY_PAIRS, _COARSER = 15_000, 5
"""A crowd is matched much sooner on coarser costs, and within 0.1% as well."""
_FEWEST_CANDIDATES = 3
_SEEKERS_PER_RIDER = 3


def near_pairs(
    travel: Travel, free_at: Points, free_in_s: Floats, pickups: Points, count: int
) -> tuple[Ints, Ints]:
    """Each rider's soonest vehicles and the earliest vehicles' nearest riders, with repeats.

    The scarcer side has `count` each, and the other as many in all.
    """
    if min(len(free_at), len(pickups)) <= count:
        return np.divmod(np.arange(len(free_at) * len(pickups)), len(pickups))
    # With the delay as a third coordinate, the L1 distance is the time to pickup.
    vehicles = np.column_stack([travel.embed(free_at), free_in_s])
    riders = np.column_stack([travel.embed(pickups), np.zeros(len(pickups))])
    rider, soonest = _nearest(vehicles, riders, count)
    early = np.argsort(free_in_s, kind="stable")[: _SEEKERS_PER_RIDER * len(pickups)]
    vehicle, nearest = _nearest(riders[:, :2], vehicles[early, :2], count)
    return np.concatenate([soonest, early[vehicle]]), np.concatenate([rider, nearest])


def _nearest(sought: Floats, seekers: Floats, count: int) -> tuple[Ints, Ints]:
    count = min(max(count * len(sought) // len(seekers), _FEWEST_CANDIDATES), count)
    found = cKDTree(sought, balanced_tree=False).query(seekers, count, p=1)[1]
    return np.arange(len(seekers)).repeat(count), found.ravel()


def distinct(vehicle: Ints, rider: Ints) -> tuple[Ints, Ints]:
    """The same pairs, sorted and without repeats."""
    riders = rider.max() + 1
    # numpy's own unique hashes, which is ten times slower here.
    keys = np.sort(vehicle * riders + rider)
    return np.divmod(keys[np.diff(keys, prepend=-1) > 0], riders)


def pair_up(
    vehicle: Ints, rider: Ints, cost_s: Floats, passed_over_s: Floats, step_s: float
) -> Ints:
    """Which of the `distinct` pairs cost least in all, counting each rider who is left out."""
    riders, vehicles = len(passed_over_s), vehicle.max() + 1
    worthwhile = np.flatnonzero(cost_s < passed_over_s[rider])
    costs = np.concatenate([cost_s[worthwhile], passed_over_s])
    rows = np.concatenate([rider[worthwhile], np.arange(riders)])
    columns = np.concatenate([vehicle[worthwhile], vehicles + np.arange(riders)])
    # SciPy's solver needs costs above zero, and can cycle on ones that are not whole.
    per_step = _UNITS_PER_STEP / (_COARSER if len(costs) > _MANY_PAIRS else 1)
    units = np.round((costs - costs.min()) / step_s * per_step) + 1
    matrix = sparse.csr_matrix((units, (rows, columns)), (riders, vehicles + riders))
    row, column = min_weight_full_bipartite_matching(matrix)
    paired = column < vehicles
    return np.searchsorted(
        vehicle * riders + rider, column[paired].astype(np.int64) * riders + row[paired]
    )
