"""Exact driving times by hub labelling on a nested dissection, without a table of all pairs.

The network is cut in two by a few nodes, then each half is, and so on. Every node is labelled with
its times to and from the nodes of each cut above it, inside the cell that was cut. A quickest route
stays inside the cell of the first cut that it touches, so its time is the least sum of the two
labels over the cuts that both its ends lie under.

Streets are nearly planar, so a label has at most about three times the square root of the number
of nodes, and far fewer where rivers and motorways make cuts easy.
"""

import math
from collections.abc import Iterator
from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from amod_dispatch.arrays import Bools, Floats, Ints, Points, rank_in_group
from amod_dispatch.city.roads.graph import RoadGraph, largest_part
from amod_dispatch.compiled import Array, IntVector
from amod_dispatch.errors import InputError

_MOST_BYTES = 4 * 10**9
_CUT_ANGLES = np.arange(8) * np.pi / 8
_NEVER = 2**30 - 1
"""The label where there is no route. Two of them add up within 32 bits."""


class HubLabels(NamedTuple):
    """The labels, as whole numbers: their sums are exact, and a processor compares many at once."""

    to_cuts: Annotated[NDArray[np.int32], Array(np.int32, 2)]
    from_cuts: Annotated[NDArray[np.int32], Array(np.int32, 2)]
    unit_s: float
    """The time that 1 stands for: a power of two, of about a billionth of the longest drive."""
    cell: IntVector
    """Each node's last cell. Its bits, from the highest, are the sides of the cuts above."""
    shared_columns: IntVector
    """How many columns two nodes share, by the number of low bits in which their cells differ."""


class _Level(NamedTuple):
    """One round of the dissection, in which every cell of the network is cut in two."""

    graph: sparse.csr_matrix
    """The edges that no earlier cut has removed."""
    cell: Ints
    cut: Ints
    column: Ints
    """Each cut node's column in the labels. Cells are disconnected, so they share columns."""


def label_hubs(roads: RoadGraph) -> HubLabels:
    unit_s = _unit_s(roads.graph)
    levels, nodes = list(_dissect(roads, unit_s)), len(roads.original)
    widths = [int(level.column.max(initial=-1)) + 1 for level in levels]
    if (size := 8 * nodes * sum(widths)) > _MOST_BYTES:
        raise InputError(
            f"the roads' driving times would take {size / 1e9:.0f} GB, over the limit of "
            f"{_MOST_BYTES / 1e9:.0f} GB; use a smaller area, or leave out minor streets"
        )
    to_cuts, from_cuts = np.empty((2, nodes, sum(widths)), dtype=np.int32)
    last_columns = np.cumsum(widths)
    for level, width, last in zip(levels, widths, last_columns, strict=True):
        for table, graph in ((from_cuts, level.graph), (to_cuts, level.graph.T.tocsr())):
            for column in range(width):
                units = dijkstra(graph, indices=level.cut[level.column == column], min_only=True)
                table[:, last - width + column] = np.minimum(units, _NEVER)
    return HubLabels(to_cuts, from_cuts, unit_s, levels[-1].cell, last_columns[::-1].copy())


def between_nodes_s(labels: HubLabels, start: int, end: int) -> float:
    """The driving time from one node to another. Infinite if there is no route."""
    if start == end:  # A node that is in no cut has no label for itself.
        return 0.0
    differing, bits = labels.cell[start] ^ labels.cell[end], 0
    while differing >> bits:
        bits += 1
    to_cuts, from_cuts, least = labels.to_cuts[start], labels.from_cuts[end], np.int32(_NEVER)
    for column in range(labels.shared_columns[bits]):
        least = min(least, np.int32(to_cuts[column] + from_cuts[column]))
    return float(least) * labels.unit_s if least < _NEVER else math.inf


def edge_units(roads: RoadGraph, unit_s: float) -> tuple[Ints, Ints, Floats]:
    """Each edge's tail, head, and time in whole units. No ring of them takes no time."""
    edges = roads.graph.tocoo()
    units = np.maximum(np.round(edges.data / unit_s), 1) * (edges.col < roads.first_sink)
    return edges.row.astype(np.int64), edges.col.astype(np.int64), units


def _unit_s(graph: sparse.csr_matrix) -> float:
    """The finest unit in which twice the longest drive by way of one node still fits a label."""
    node = largest_part(graph).argmax()
    times_s = (dijkstra(edges, indices=node) for edges in (graph, graph.T.tocsr()))
    longest_s = sum(time_s[np.isfinite(time_s)].max() for time_s in times_s)
    return 2.0 ** math.ceil(math.log2(2 * longest_s / _NEVER))


def _dissect(roads: RoadGraph, unit_s: float) -> Iterator[_Level]:
    (tail, head, units), nodes = edge_units(roads, unit_s), len(roads.original)
    position = roads.position[roads.original]
    cell = np.zeros(nodes, dtype=np.int64)
    while len(tail):
        side, in_cut = _bisect(position, cell, tail, head)
        graph = sparse.csr_matrix((units, (tail, head)), (nodes, nodes))
        cut = np.flatnonzero(in_cut)
        yield _Level(graph, cell, cut, rank_in_group(cell[cut]))
        left = ~(in_cut[tail] | in_cut[head])
        tail, head, units, cell = tail[left], head[left], units[left], 2 * cell + side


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
