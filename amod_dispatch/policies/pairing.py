"""Solves assignment problems between vehicles and riders: on all pairs, or on those listed."""

from typing import NamedTuple

import numpy as np
from scipy.optimize import linear_sum_assignment

from amod_dispatch.arrays import Floats, Ints, Points
from amod_dispatch.city.travel import Travel
from amod_dispatch.compiled import FloatVector, IntVector, compiled

_NONE = -1


def match_all(
    travel: Travel,
    starts: Points,
    ends: Points,
    delay_s: Floats | float = 0.0,
    within_s: Floats | float = np.inf,
) -> tuple[Ints, Ints]:
    """Pairs starts with ends for the least total of delay and driving time, trying every pair.

    As many ends as possible are reached, each `within_s` of its own.
    """
    time_s = travel.seconds_table(starts, ends) + np.reshape(delay_s, (-1, 1))
    is_late = time_s > within_s
    if is_late.any():
        time_s[is_late] = time_s.max() * min(time_s.shape) + 1
    row, column = linear_sum_assignment(time_s)
    is_timely = ~is_late[row, column]
    return row[is_timely], column[is_timely]


def pair_up(vehicle: Ints, rider: Ints, saving_s: Floats) -> Ints:
    """The indices of the pairs that save most in all, with no vehicle or rider in two of them.

    A pair that saves nothing is never chosen.
    """
    vehicles, riders = (np.bincount(side) for side in (vehicle, rider))
    # A search ends at a column that is free, so it is short if the columns are the more numerous.
    if np.count_nonzero(vehicles) < np.count_nonzero(riders):
        return pair_up(rider, vehicle, saving_s)
    rows, columns, pairs = len(riders), len(vehicles), len(saving_s)
    first, chosen = np.full((2, rows), _NONE)
    owner, reached_by, reached_in, settled_in, settled = np.full((5, columns), _NONE)
    loss_s, price_s = np.zeros((2, columns))
    heap, following = np.empty((2, pairs), np.int64)
    search = _Search(
        owner, reached_by, reached_in, settled_in, settled, loss_s, price_s, heap, np.empty(pairs)
    )
    _match(_Pairs(rider, vehicle, saving_s, first, following), search, chosen)
    return chosen[chosen != _NONE]


class _Pairs(NamedTuple):
    row: IntVector
    column: IntVector
    saving_s: FloatVector
    first: IntVector
    """Each row's first pair that saves anything. The others follow by way of `following`."""
    following: IntVector


class _Search(NamedTuple):
    """The state of the search for an augmenting path: arrays by column, and a binary heap."""

    owner: IntVector
    """The row that has each column."""
    reached_by: IntVector
    """The last pair of the best path to each column."""
    reached_in: IntVector
    """The row whose search last reached each column. Older entries of the other arrays are void."""
    settled_in: IntVector
    """The row whose search last found the best path to each column."""
    settled: IntVector
    """The columns that the present search has settled."""
    loss_s: FloatVector
    """The least that the rows on the way would lose, if the column's owner had to give it up."""
    price_s: FloatVector
    heap: IntVector
    heap_loss_s: FloatVector


@compiled
def _match(pairs: _Pairs, search: _Search, chosen: IntVector) -> None:
    """Fills in each row's pair, adding one row at a time by its shortest augmenting path."""
    for pair in range(len(pairs.row)):
        if pairs.saving_s[pair] > 0:
            pairs.following[pair], pairs.first[pairs.row[pair]] = pairs.first[pairs.row[pair]], pair
    for start in range(len(chosen)):
        row, pair = _shortest_path(pairs, search, chosen, start)
        while True:
            given_up, chosen[row] = chosen[row], pair
            if pair != _NONE:
                search.owner[pairs.column[pair]] = row
            if row == start:
                break
            pair = search.reached_by[pairs.column[given_up]]
            row = pairs.row[pair]


def _shortest_path(pairs: _Pairs, search: _Search, chosen: Ints, start: int) -> tuple[int, int]:
    """Finds how best to make room for a row, by Dijkstra's algorithm, and raises the prices.

    Returns the last row on the path, and its pair with a free column, or _NONE if it goes without.
    """
    row, without_s, queued, settled = start, 0.0, 0, 0
    last_row, last_pair, least_s = start, _NONE, 0.0
    while True:
        if without_s < least_s:
            last_row, last_pair, least_s = row, _NONE, without_s
        pair = pairs.first[row]
        while pair != _NONE:
            column = pairs.column[pair]
            loss_s = without_s - pairs.saving_s[pair] + search.price_s[column]
            is_shorter = search.reached_in[column] != start or loss_s < search.loss_s[column]
            if loss_s < least_s and search.owner[column] == _NONE:
                last_row, last_pair, least_s = row, pair, loss_s
            elif loss_s < least_s and is_shorter and search.settled_in[column] != start:
                search.reached_by[column], search.reached_in[column] = pair, start
                search.loss_s[column] = loss_s
                queued = _push(search, queued, column, loss_s)
            pair = pairs.following[pair]
        while queued and search.settled_in[search.heap[0]] == start:
            queued = _pop(search, queued)
        if not queued or search.heap_loss_s[0] >= least_s:
            break
        search.settled[settled] = column = search.heap[0]
        search.settled_in[column] = start
        row, queued, settled = search.owner[column], _pop(search, queued), settled + 1
        without_s = search.loss_s[column] + pairs.saving_s[chosen[row]] - search.price_s[column]
    for index in range(settled):
        column = search.settled[index]
        search.price_s[column] += least_s - search.loss_s[column]
    return last_row, last_pair


def _push(search: _Search, size: int, column: int, loss_s: float) -> int:
    heap, keys, index = search.heap, search.heap_loss_s, size
    while index and loss_s < keys[(index - 1) // 2]:
        heap[index], keys[index] = heap[(index - 1) // 2], keys[(index - 1) // 2]
        index = (index - 1) // 2
    heap[index], keys[index] = column, loss_s
    return size + 1


def _pop(search: _Search, size: int) -> int:
    heap, keys, index, last = search.heap, search.heap_loss_s, 0, size - 1
    while 2 * index + 1 < last:
        child = 2 * index + 1
        child += int(child + 1 < last and keys[child + 1] < keys[child])
        if keys[last] <= keys[child]:
            break
        heap[index], keys[index], index = heap[child], keys[child], child
    heap[index], keys[index] = heap[last], keys[last]
    return last
