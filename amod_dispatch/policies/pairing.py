"""Solves assignment problems between vehicles and riders: in full, or on near pairs for speed."""

import numpy as np
from scipy import sparse
from scipy.optimize import linear_sum_assignment
from scipy.sparse.csgraph import min_weight_full_bipartite_matching
from scipy.spatial import cKDTree

from amod_dispatch.arrays import Bools, Floats, Ints, Points
from amod_dispatch.city.travel import Travel

_UNITS_PER_STEP = 200  # Costs are rounded to whole units, of which a step has this many.
_MANY_PAIRS = 15_000
"""More pairs than this are matched on shortlists and coarser units: much sooner, and 0.3% worse."""
_COARSER = 5  # How many times larger the coarser units are.
_SHORTLIST = 32
"""How many pairs a rider or a vehicle keeps in a crowd. It must exceed a rider's soonest vehicles,
which the whole crowd may share, plus the one on its way."""
_MOST_RIDERS_AT_ONCE = 2000  # More riders than this are matched one sector of the city at a time.
_FEWEST_CANDIDATES = 3  # Even on the more numerous side, each considers this many partners.
_VEHICLES_PER_RIDER = 3  # Only so many vehicles per rider, the first to be free, look for riders.


def match_all(
    travel: Travel, starts: Points, ends: Points, delay_s: Floats | float = 0.0
) -> tuple[Ints, Ints]:
    """Pairs starts with ends for the least total of delay and driving time, trying every pair."""
    return linear_sum_assignment(travel.seconds_table(starts, ends) + np.reshape(delay_s, (-1, 1)))


def near_pairs(
    travel: Travel, free_at: Points, free_in_s: Floats, pickups: Points, count: int
) -> tuple[Ints, Ints]:
    """Lists candidate pairs: each rider's soonest vehicles, and each vehicle's nearest riders.

    The scarcer side has `count` each, and the other as many in all. A pair may be listed twice.
    """
    if min(len(free_at), len(pickups)) <= count:
        return np.divmod(np.arange(len(free_at) * len(pickups)), len(pickups))
    # With the delay as a third coordinate, the L1 distance is the time to pickup.
    vehicles = np.column_stack([travel.embed(free_at), free_in_s])
    riders = np.column_stack([travel.embed(pickups), np.zeros(len(pickups))])
    rider, soonest = _nearest(vehicles, riders, count)
    early = np.argsort(free_in_s, kind="stable")[: _VEHICLES_PER_RIDER * len(pickups)]
    vehicle, nearest = _nearest(riders[:, :2], vehicles[early, :2], count)
    return np.concatenate([soonest, early[vehicle]]), np.concatenate([rider, nearest])


def _nearest(targets: Floats, queries: Floats, count: int) -> tuple[Ints, Ints]:
    count = min(max(count * len(targets) // len(queries), _FEWEST_CANDIDATES), count)
    found = cKDTree(targets, balanced_tree=False).query(queries, count, p=1)[1]
    return np.arange(len(queries)).repeat(count), found.ravel()


def distinct(vehicle: Ints, rider: Ints) -> tuple[Ints, Ints]:
    """Sorts pairs of a vehicle and a rider, and drops the repeats."""
    riders = rider.max() + 1
    # np.unique uses hashing, which is ten times slower here than sorting.
    keys = np.sort(vehicle * riders + rider)
    return np.divmod(keys[np.diff(keys, prepend=-1) > 0], riders)


def pair_up(
    vehicle: Ints, rider: Ints, cost_s: Floats, unserved_s: Floats, pickups: Points, step_s: float
) -> Ints:
    """Matches vehicles to riders for the least cost, and returns the indices of the pairs chosen.

    The pairs must be `distinct`, and a rider who is left out costs `unserved_s`. The solver's work
    grows with riders times vehicles, so a great crowd is served one sector at a time.
    """
    sectors = -(-len(pickups) // _MOST_RIDERS_AT_ONCE)
    sector = np.zeros(len(pickups), dtype=np.int64)
    if sectors > 1:
        sector[cKDTree(pickups).indices] = np.arange(len(pickups)) * sectors // len(pickups)
    is_worthwhile, is_taken = cost_s < unserved_s[rider], np.zeros(vehicle.max() + 1, dtype=bool)
    chosen = [np.zeros(0, dtype=np.int64)]
    for turn in range(sectors):
        pairs = np.flatnonzero(is_worthwhile & (sector[rider] == turn) & ~is_taken[vehicle])
        saving = (unserved_s[rider[pairs]] - cost_s[pairs]) / step_s * _UNITS_PER_STEP
        if len(pairs) > _MANY_PAIRS:
            is_kept = _is_shortlisted(rider[pairs], saving)
            is_kept &= _is_shortlisted(vehicle[pairs], saving)
            pairs, saving = pairs[is_kept], saving[is_kept] / _COARSER
        if len(pairs):
            chosen.append(pairs[_best_pairs(vehicle[pairs], rider[pairs], saving)])
            is_taken[vehicle[chosen[-1]]] = True
    return np.concatenate(chosen)


def _is_shortlisted(group: Ints, saving: Floats) -> Bools:
    """Whether each pair is among the best few of its group: its rider's, or its vehicle's."""
    keys, sizes = group * (saving.max() + 1) - saving, np.bincount(group)
    last = sizes.cumsum() - 1 - (sizes - _SHORTLIST).clip(min=0)
    return keys <= np.sort(keys)[last][group]


def _best_pairs(vehicle: Ints, rider: Ints, saving: Floats) -> Ints:
    """The indices of the `distinct` pairs that form the matching with the greatest saving."""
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
    """Renumbers indices from 0 without gaps, keeping their order."""
    return ((np.bincount(index) > 0).cumsum() - 1)[index]
