"""Exact driving times by hub labelling on a nested dissection, without a table of all pairs.

The network is cut in two by a few nodes, then each half is, and so on. Every node is labelled with
its times to and from the nodes of each cut above it, inside the cell that was cut. A quickest route
stays inside the cell of the first cut that it touches, so its time is the least sum of the two
labels over the cuts that both its ends lie under.

Streets are nearly planar, so a label has at most about three times the square root of the number
of nodes, and far fewer where rivers and motorways make cuts easy.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from amod_dispatch.arrays import Bools, Floats, Ints, Points, rank_in_group
from amod_dispatch.city.roads.network import RoadNetwork, Snapped
from amod_dispatch.errors import InputError

_MOST_BYTES = 4 * 10**9
_CUT_ANGLES = np.arange(8) * np.pi / 8
_NUMBERS_AT_ONCE = 200_000
"""How many label entries are worked on at once: few enough to stay in the processor's cache."""


@dataclass(frozen=True)
class _Level:
    """One round of the dissection, in which every cell of the network is cut in two."""

    graph: sparse.csr_matrix
    """The edges that no earlier cut has removed."""
    cell: Ints
    cut: Ints
    column: Ints
    """Each cut node's column in the labels. Cells are disconnected, so they share columns."""


class HubLabels:
    def __init__(self, network: RoadNetwork) -> None:
        levels, nodes = list(_dissect(network)), len(network.original)
        widths = [int(level.column.max()) + 1 for level in levels]
        if (size := 8 * nodes * sum(widths)) > _MOST_BYTES:
            raise InputError(
                f"the roads' driving times would take {size / 1e9:.0f} GB, over the limit of "
                f"{_MOST_BYTES / 1e9:.0f} GB; use a smaller area, or leave out minor streets"
            )
        self._first_columns = np.cumsum([0, *widths[:-1]])
        self._cell = np.column_stack([level.cell for level in levels])
        self._depth = np.full(nodes, len(levels))
        self._to_cuts_s, self._from_cuts_s = np.empty((2, nodes, sum(widths)), dtype=np.float32)
        for depth, (level, first) in enumerate(zip(levels, self._first_columns, strict=True)):
            self._depth[level.cut] = depth
            for table, graph in (
                (self._from_cuts_s, level.graph),
                (self._to_cuts_s, level.graph.T.tocsr()),
            ):
                for column in range(widths[depth]):
                    sources = level.cut[level.column == column]
                    table[:, first + column] = dijkstra(graph, indices=sources, min_only=True)

    def seconds(self, starts: Snapped, start: Ints, ends: Snapped, end: Ints) -> Floats:
        """The driving times from `starts[start]` to `ends[end]`, by way of at least one node."""
        found_s = np.empty(len(start))
        at_once = _NUMBERS_AT_ONCE // self._to_cuts_s.shape[1] + 1
        for first in range(0, len(start), at_once):
            batch = slice(first, first + at_once)
            out_s, out_cell = self._label(
                self._to_cuts_s, starts.exits, starts.to_nodes_s, start[batch]
            )
            in_s, in_cell = self._label(
                self._from_cuts_s, ends.entries, ends.from_nodes_s, end[batch]
            )
            by_level_s = np.minimum.reduceat(out_s + in_s, self._first_columns, axis=1)
            found_s[batch] = np.where(out_cell == in_cell, by_level_s, np.inf).min(axis=1)
        # A node that is in no cut has no label for itself.
        for leave, enter in np.ndindex(2, 2):
            same = np.flatnonzero(starts.exits[start, leave] == ends.entries[end, enter])
            via_s = starts.to_nodes_s[start[same], leave] + ends.from_nodes_s[end[same], enter]
            found_s[same] = np.minimum(found_s[same], via_s)
        return found_s

    def _label(
        self, table: NDArray[np.float32], nodes: Ints, extra_s: Floats, which: Ints
    ) -> tuple[NDArray[np.float32], Ints]:
        # A segment's ends share their cells until one is in a cut, so their labels can be merged.
        distinct, again = np.unique(which, return_inverse=True)
        (first, second), extra = nodes[distinct].T, extra_s[distinct].astype(np.float32)
        label = np.minimum(table[first] + extra[:, :1], table[second] + extra[:, 1:])
        deeper = np.where(self._depth[first] > self._depth[second], first, second)
        return label[again], self._cell[deeper[again]]


def _dissect(network: RoadNetwork) -> Iterator[_Level]:
    edges, nodes = network.graph.tocoo(), len(network.original)
    # Labels are merged for a segment's two exits or entries, so those count as neighbours.
    has_copies = network.is_restricted[network.segments].any(axis=1)
    ties = np.vstack([network.exits[has_copies], network.entries[has_copies]])
    tail, head = np.append(edges.row, ties[:, 0]), np.append(edges.col, ties[:, 1])
    seconds = np.append(edges.data, np.zeros(len(ties)))
    position = network.position[network.original]
    cell = np.zeros(nodes, dtype=np.int64)
    while len(tail):
        side, in_cut = _bisect(position, cell, tail, head)
        if len(cut := np.flatnonzero(in_cut)):
            graph = sparse.csr_matrix((seconds, (tail, head)), (nodes, nodes))
            graph.eliminate_zeros()
            yield _Level(graph, cell, cut, rank_in_group(cell[cut]))
        left = ~(in_cut[tail] | in_cut[head])
        tail, head, seconds, cell = tail[left], head[left], seconds[left], 2 * cell + side


def _bisect(position: Points, cell: Ints, tail: Ints, head: Ints) -> tuple[Bools, Bools]:
    """Halves each cell where that cuts fewest nodes. Gives each node's side, and if it is cut."""
    live = np.union1d(tail, head)
    size = np.bincount(cell[live], minlength=cell.max() + 1)
    sides, cuts = np.zeros((2, len(_CUT_ANGLES), len(cell)), dtype=bool)
    for side, cut, angle in zip(sides, cuts, _CUT_ANGLES, strict=True):
        order = live[np.argsort(position[live] @ [np.cos(angle), np.sin(angle)], kind="stable")]
        side[order] = 2 * rank_in_group(cell[order]) >= size[cell[order]]
        cut[np.where(side[tail], tail, head)[side[tail] != side[head]]] = True
    best = np.argmin([np.bincount(cell[cut], minlength=len(size)) for cut in cuts], axis=0)
    chosen = best[cell], np.arange(len(cell))
    return sides[chosen], cuts[chosen]
