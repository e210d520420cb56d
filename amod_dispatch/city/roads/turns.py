"""Builds turn restrictions into a graph, so that any search for a quickest route obeys them.

Where the way on from a node depends on how a vehicle got there, the node is copied. Each copy
stands for one approach, and has only the edges that may follow it. Other nodes are left alone.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.spatial import cKDTree

from amod_dispatch.arrays import Ints, Points

NO_TURNING_ROUND_M = 30.0
"""A vehicle that meets a restriction may not turn round this near it, which would undo it."""

_Path = tuple[int, ...]


class Restriction(NamedTuple):
    """A path of three or more nodes that a vehicle may not drive from end to end."""

    nodes: _Path
    is_mandatory: bool = False
    """Whether, instead, a vehicle that drives the path's first edge must drive all of it."""


def copy_junctions(
    streets: sparse.csr_matrix, position: Points, restrictions: Sequence[Restriction]
) -> tuple[sparse.csr_matrix, Ints]:
    """The graph in which no route breaks a restriction, and the original of each of its nodes.

    The copies are numbered after the originals. A route from an original starts with no history.
    """
    rules, size = _Rules(streets, position, restrictions), len(position)
    approaches: list[_Path] = [
        path for path in rules.beginnings if len(path) == 2 and rules.is_edge(*path)
    ]
    copies: dict[_Path, int] = {
        approach: size + number for number, approach in enumerate(approaches)
    }
    edges = streets.tocoo()
    tails, heads, seconds = edges.row.tolist(), edges.col.tolist(), edges.data.tolist()
    heads = [copies.get(edge, edge[1]) for edge in zip(tails, heads, strict=True)]
    # The list grows as it is read, until every approach that can arise has a copy.
    for approach in approaches:
        for node, time_s in rules.exits(approach):
            following = rules.approach_after(approach, node)
            if following and following not in copies:
                copies[following] = size + len(approaches)
                approaches.append(following)
            tails.append(copies[approach])
            heads.append(copies.get(following, node))
            seconds.append(time_s)
    original = np.array([*range(size), *(approach[-1] for approach in approaches)])
    return sparse.csr_matrix((seconds, (tails, heads)), (len(original),) * 2), original


class _Rules:
    """Says where a vehicle may go next, given its approach: the last nodes that it passed."""

    def __init__(
        self, streets: sparse.csr_matrix, position: Points, restrictions: Sequence[Restriction]
    ) -> None:
        self._streets = streets
        self._banned: defaultdict[_Path, set[int]] = defaultdict(set)
        self._required: defaultdict[_Path, set[int]] = defaultdict(set)
        self.beginnings: dict[_Path, None] = {}
        """The approaches that are the start of some restriction's path."""
        for nodes, is_mandatory in restrictions:
            for length in range(2, len(nodes)):
                self.beginnings[nodes[:length]] = None
                if is_mandatory:
                    self._required[nodes[:length]].add(nodes[length])
            if not is_mandatory:
                self._banned[nodes[:-1]].add(nodes[-1])
        junctions = cKDTree(position[[path[-1] for path in self.beginnings]])
        distance_m = junctions.query(position, distance_upper_bound=NO_TURNING_ROUND_M)[0]
        self._is_near_junction = np.isfinite(distance_m)

    def is_edge(self, tail: int, head: int) -> bool:
        return head in self._edges_from(tail)

    def exits(self, approach: _Path) -> list[tuple[int, float]]:
        """The nodes to which a vehicle may drive, with their times. It turns round if it must."""
        behind, here = approach[-2:]
        edges = self._edges_from(here).items()
        lawful = [(node, time_s) for node, time_s in edges if self._allows(approach, node)]
        return [edge for edge in lawful if edge[0] != behind] or lawful

    def approach_after(self, approach: _Path, node: int) -> _Path:
        """As much of the approach as still matters at the next node. Empty if none of it does."""
        for path in _endings((*approach, node)):
            if path in self.beginnings:
                return path
        could_turn_round = self._is_near_junction[node] and self.is_edge(node, approach[-1])
        return (approach[-1], node) if could_turn_round else ()

    def _allows(self, approach: _Path, node: int) -> bool:
        return all(
            node not in self._banned.get(path, ()) and node in self._required.get(path, (node,))
            for path in _endings(approach)
        )

    def _edges_from(self, node: int) -> dict[int, float]:
        streets = self._streets
        row = slice(*streets.indptr[node : node + 2])
        return dict(zip(streets.indices[row].tolist(), streets.data[row].tolist(), strict=True))


def _endings(path: _Path) -> Iterator[_Path]:
    """The path's endings that have at least one edge, the longest first."""
    return (path[first:] for first in range(len(path) - 1))
