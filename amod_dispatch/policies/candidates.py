"""Lists the pairs of a vehicle and a rider that are near enough to be worth timing exactly."""

import math

import numpy as np

from amod_dispatch.arrays import Floats, Ints, Points
from amod_dispatch.city.travel import Travel
from amod_dispatch.compiled import (
    BoolVector,
    FloatMatrix,
    FloatVector,
    IntMatrix,
    IntVector,
    compiled,
)

_NONE = -1
_FEWEST_CANDIDATES = 3  # Even on the more numerous side, each considers this many partners.
_VEHICLES_PER_RIDER = 3  # Only so many vehicles per rider, the first to be free, look for riders.


def near_pairs(
    travel: Travel, free_at: Points, free_in_s: Floats, pickups: Points, count: int
) -> tuple[Ints, Ints]:
    """Lists candidate pairs: each rider's soonest vehicles, and each vehicle's nearest riders.

    The scarcer side has `count` each, and the other as many in all. Each also gets a partner whom
    no earlier one got, so a crowd at one point does not compete for the same few. A pair may be
    listed more than once.
    """
    if min(len(free_at), len(pickups)) <= count:
        return np.divmod(np.arange(len(free_at) * len(pickups)), len(pickups))
    vehicles, riders = travel.embed(free_at), travel.embed(pickups)
    rider, soonest = _nearest(vehicles, free_in_s, riders, count)
    early = np.argsort(free_in_s, kind="stable")[: _VEHICLES_PER_RIDER * len(pickups)]
    vehicle, nearest = _nearest(riders, np.zeros(len(riders)), vehicles[early], count)
    return np.concatenate([soonest, early[vehicle]]), np.concatenate([rider, nearest])


def _nearest(targets: Points, delay_s: Floats, queries: Points, count: int) -> tuple[Ints, Ints]:
    count = min(max(count * len(targets) // len(queries), _FEWEST_CANDIDATES), count)
    axes = slice(None, None, 1 if np.ptp(targets[:, 0]) > np.ptp(targets[:, 1]) else -1)
    order = targets[:, axes][:, 0].argsort(kind="stable")
    ordered = np.column_stack([targets[order, axes], delay_s[order]])
    queries = np.ascontiguousarray(queries[:, axes])
    found, is_taken = np.full((len(queries), count + 1), _NONE), np.zeros(len(targets), dtype=bool)
    start = ordered[:, 0].searchsorted(queries[:, 0])
    _sweep(ordered, queries, start, found, np.empty(count), is_taken)
    is_found = found != _NONE
    return is_found.nonzero()[0], order[found[is_found]]


@compiled
def _sweep(
    targets: FloatMatrix,
    queries: FloatMatrix,
    start: IntVector,
    found: IntMatrix,
    least_s: FloatVector,
    is_taken: BoolVector,
) -> None:
    """Fills in each query's nearest targets, and last the nearest that no earlier query took.

    The targets are rows of x, y and a delay, in order of x. Each search goes both ways from its
    `start`, until the difference in x alone is too great.
    """
    last = len(least_s) - 1
    for query in range(len(queries)):
        x, y, nearest = queries[query, 0], queries[query, 1], found[query]
        for rank in range(last + 1):
            least_s[rank] = math.inf
        untaken_s = math.inf if query < len(targets) else -math.inf
        for way in range(2):
            target = start[query] - way
            while 0 <= target < len(targets):
                time_s = abs(targets[target, 0] - x)
                if time_s >= max(least_s[last], untaken_s):
                    break
                time_s += abs(targets[target, 1] - y) + targets[target, 2]
                if time_s < untaken_s and not is_taken[target]:
                    nearest[last + 1], untaken_s = target, time_s
                if time_s < least_s[last]:
                    rank = last
                    while rank and time_s < least_s[rank - 1]:
                        least_s[rank], nearest[rank] = least_s[rank - 1], nearest[rank - 1]
                        rank -= 1
                    least_s[rank], nearest[rank] = time_s, target
                target += 1 - 2 * way
        if query < len(targets):
            is_taken[nearest[last + 1]] = True
