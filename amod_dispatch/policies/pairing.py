"""Assignment whose work grows with vehicles plus riders, not their product."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import min_weight_full_bipartite_matching
from scipy.spatial import cKDTree

from amod_dispatch.arrays import Bools, Floats, Ints, Points
from amod_dispatch.city.travel import Travel

_UNITS_PER_STEP = 200
_MANY_PAIRS, _COARSER = 15_000, 5
"""A crowd is matched much sooner on coarser costs and shortlists, and within 0.3% as well."""
_SHORTLIST = 32
"""More than a rider's soonest vehicles, which a whole crowd may share, and the one on its way."""
_MOST_RIDERS_AT_ONCE = 2000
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
    vehicle: Ints,
    rider: Ints,
    cost_s: Floats,
    passed_over_s: Floats,
    pickups: Points,
    step_s: float,
) -> Ints:
    """Which of the `distinct` pairs cost least in all, counting each rider who is left out.

    The solver's work does grow with riders times vehicles, so a great crowd is served one sector
    at a time, each from the vehicles that are left.
    """
    sectors = -(-len(pickups) // _MOST_RIDERS_AT_ONCE)
    sector = np.zeros(len(pickups), dtype=np.int64)
    if sectors > 1:
        sector[cKDTree(pickups).indices] = np.arange(len(pickups)) * sectors // len(pickups)
    is_worthwhile, is_taken = cost_s < passed_over_s[rider], np.zeros(vehicle.max() + 1, dtype=bool)
    chosen = [np.zeros(0, dtype=np.int64)]
    for turn in range(sectors):
        pairs = np.flatnonzero(is_worthwhile & (sector[rider] == turn) & ~is_taken[vehicle])
        saving = (passed_over_s[rider[pairs]] - cost_s[pairs]) / step_s * _UNITS_PER_STEP
        if len(pairs) > _MANY_PAIRS:
            is_kept = _is_shortlisted(rider[pairs], saving)
            is_kept &= _is_shortlisted(vehicle[pairs], saving)
            pairs, saving = pairs[is_kept], saving[is_kept] / _COARSER
        if len(pairs):
            chosen.append(pairs[_best_pairs(vehicle[pairs], rider[pairs], saving)])
            is_taken[vehicle[chosen[-1]]] = True
    return np.concatenate(chosen)


def _is_shortlisted(group: Ints, saving: Floats) -> Bools:
    """Whether each is among the best few of its group."""
    keys, sizes = group * (saving.max() + 1) - saving, np.bincount(group)
    last = sizes.cumsum() - 1 - (sizes - _SHORTLIST).clip(min=0)
    return keys <= np.sort(keys)[last][group]


def _best_pairs(vehicle: Ints, rider: Ints, saving: Floats) -> Ints:
    """Those that save the most, of pairs that are `distinct`."""
    vehicle, rider = _renumbered(vehicle), _renumbered(rider)
    riders, vehicles = rider.max() + 1, vehicle.max() + 1
    # SciPy's solver needs costs above zero, and can cycle on ones that are not whole.
    savings = np.concatenate([np.ceil(saving), np.zeros(riders)])
    rows = np.concatenate([rider, np.arange(riders)])
    columns = np.concatenate([vehicle, vehicles + np.arange(riders)])
    row, column = min_weight_full_bipartite_matching(
        sparse.csr_matrix((savings.max() + 1 - savings, (rows, columns)))
    )
    paired = column < vehicles
    return np.searchsorted(
        vehicle * riders + rider, column[paired].astype(np.int64) * riders + row[paired]
    )


def _renumbered(index: Ints) -> Ints:
    """In the same order, without gaps."""
    return ((np.bincount(index) > 0).cumsum() - 1)[index]
