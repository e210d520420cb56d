"""The directed graph that routes are searched in, and how it joins up with the streets."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order, connected_components

from amod_dispatch.arrays import Bools, Floats, Ints, Points
from amod_dispatch.city.roads.turns import Restriction, copy_junctions
from amod_dispatch.errors import InputError

_SHORTEST_S = 0.001
"""The least time of an edge, since a sparse graph cannot tell a time of zero from no edge."""
_INSTANT_S = 1e-9


class RoadGraph:
    """The largest part of a road network in which every street can be reached from every other.

    Its nodes are the network's own, then the copies that turn restrictions call for, and then the
    sinks. A sink gathers the copies of one node, so that a route has a single node to aim for.
    """

    def __init__(
        self,
        position: Points,
        tail: Ints,
        head: Ints,
        seconds: Floats,
        restrictions: Sequence[Restriction] = (),
    ) -> None:
        graph = _quickest_edges(len(position), tail, head, seconds.clip(min=_SHORTEST_S))
        is_kept, original = largest_part(graph), np.arange(len(position))
        if restrictions:
            graph = _without_edges(graph, ~is_kept[np.array(graph.nonzero())].all(axis=0))
            graph, original = copy_junctions(graph, position, restrictions)
            graph, is_kept = _without_traps(graph, original)
        self.kept = np.flatnonzero(is_kept[: len(position)])
        """The number that each of the network's own nodes had before the rest were cut away."""
        self.position = position[self.kept]
        self.original: Ints = self.kept.searchsorted(original[is_kept])
        """For every node, the network's own node that it stands for."""
        self.graph = graph[np.flatnonzero(is_kept)][:, np.flatnonzero(is_kept)]
        """The time along each edge, as a sparse matrix."""
        self.first_sink = len(self.original)
        self.is_restricted: Bools = np.bincount(self.original) > 1
        """Whether each of the network's own nodes has copies."""

        size = len(self.kept)
        edges = self.graph[:size].tocoo()
        pairs = edges.row, self.original[edges.col]
        street_s = sparse.csr_matrix((edges.data, pairs), (size, size))
        self.edge_count = street_s.nnz
        ends = np.column_stack(sparse.triu(street_s + street_s.T).nonzero()).astype(np.int64)
        self.segments = ends[(self.position[ends[:, 0]] != self.position[ends[:, 1]]).any(axis=1)]
        """The two nodes of each straight piece of street."""
        if not len(self.segments):
            raise InputError("no street can be driven there and back")
        both_ways_s = _both_ways(street_s, self.segments)
        self.segment_s: Floats = np.where(both_ways_s > 0, both_ways_s, np.inf)
        """The time along each segment, forwards and backwards. Infinite if not allowed."""

        heads = _both_ways(sparse.csr_matrix((edges.col, pairs), (size, size)), self.segments)
        self.exits: Ints = np.maximum(heads[:, ::-1], self.segments)
        """The node that a vehicle comes to at each end of each segment."""
        self.arrivals: Ints = np.arange(size)
        """For each of the network's own nodes, the node that any approach to it leads to."""
        self.entries: Ints = self.segments.copy()
        """The node from which each end of each segment is entered."""
        if self.is_restricted.any():
            self._add_sinks()

    def edges(self) -> tuple[Ints, Floats]:
        """The pairs of nodes that streets join, copies too, with their times both ways."""
        graph = self.graph[: self.first_sink, : self.first_sink]
        ends = np.column_stack(sparse.triu(graph + graph.T).nonzero()).astype(np.int64)
        both_ways_s = _both_ways(graph, ends)
        return ends, np.where(both_ways_s > 0, both_ways_s, np.inf)

    def next_node(self, node: int, towards: int) -> int:
        """The node that follows `node` on the street to `towards`: that itself, or a copy."""
        if not self.is_restricted[towards]:
            return towards
        heads = self.graph.indices[slice(*self.graph.indptr[node : node + 2])]
        return int(next(iter(heads[self.original[heads] == towards]), towards))

    def _add_sinks(self) -> None:
        """Adds a sink for each restricted node, and one for each street that leads away from it."""
        size, edges = len(self.kept), self.graph.tocoo()
        leaving = self.is_restricted[self.original[edges.row]]
        standing = np.flatnonzero(self.is_restricted[self.original])
        # Arriving at a node is numbered as a street from that node to itself.
        tail, head = (np.append(end[leaving], standing) for end in (edges.row, edges.col))
        streets, sink = np.unique(
            self.original[tail] * size + self.original[head], return_inverse=True
        )

        def sink_of(start: Ints, end: Ints) -> Ints:
            found = streets.searchsorted(start * size + end).clip(max=len(streets) - 1)
            return np.where(streets[found] == start * size + end, self.first_sink + found, start)

        self.arrivals = sink_of(self.arrivals, self.arrivals)
        self.entries = sink_of(self.segments, self.segments[:, ::-1])
        self.original = np.append(self.original, streets // size)
        seconds = np.append(edges.data, np.full(len(tail), _INSTANT_S))
        pairs = np.append(edges.row, tail), np.append(edges.col, self.first_sink + sink)
        self.graph = sparse.csr_matrix((seconds, pairs), (len(self.original),) * 2)


def _quickest_edges(nodes: int, tail: Ints, head: Ints, seconds: Floats) -> sparse.csr_matrix:
    """The edges as a sparse matrix, without loops and with the quickest of any parallel ones."""
    order = np.argsort(seconds, kind="stable")
    edge = order[np.unique((tail * nodes + head)[order], return_index=True)[1]]
    edge = edge[tail[edge] != head[edge]]
    return sparse.csr_matrix((seconds[edge], (tail[edge], head[edge])), (nodes, nodes))


def largest_part(graph: sparse.csr_matrix) -> Bools:
    """Marks the nodes of the largest strongly connected part."""
    part = connected_components(graph, connection="strong")[1]
    return part == np.bincount(part, minlength=1).argmax()


def _without_traps(graph: sparse.csr_matrix, original: Ints) -> tuple[sparse.csr_matrix, Bools]:
    """Drops the streets that restrictions cut off, and marks the nodes that still lead anywhere.

    Some of those cannot be driven to, such as a junction whose every approach leads to a copy.
    They are kept, as a route may start there.
    """
    is_inside, ends = largest_part(graph), np.array(graph.nonzero())
    street = original[ends[0]] * len(original) + original[ends[1]]
    graph = _without_edges(graph, ~np.isin(street, street[is_inside[ends].all(axis=0)]))
    leads_inside = np.zeros(len(original), dtype=bool)
    leads_inside[breadth_first_order(graph.T.tocsr(), is_inside.argmax())[0]] = True
    is_kept = leads_inside & leads_inside[original]
    if (is_kept == leads_inside).all():
        return graph, is_kept
    # A copy goes with its original, which may cut off more.
    is_dropped = ~is_kept[np.array(graph.nonzero())].all(axis=0)
    return _without_traps(_without_edges(graph, is_dropped), original)


def _without_edges(graph: sparse.csr_matrix, is_dropped: Bools) -> sparse.csr_matrix:
    graph = graph.copy()
    graph.data[is_dropped] = 0
    graph.eliminate_zeros()
    return graph


def _both_ways(matrix: sparse.csr_matrix, ends: Ints) -> np.ndarray:
    first, second = ends.T
    return np.asarray(np.column_stack([matrix[first, second].T, matrix[second, first].T]))
