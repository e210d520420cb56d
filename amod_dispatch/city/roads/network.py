"""The road network as a graph of straight segments, and the snapping of points onto it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components
from scipy.spatial import cKDTree

from amod_dispatch.arrays import Bools, Floats, Ints, Points, rank_in_group
from amod_dispatch.city.roads.cache import RowCache
from amod_dispatch.errors import InputError

_SHORTEST_S = 0.001
"""The least time of an edge, since a sparse graph cannot tell a time of zero from no edge."""
_MARKS_PER_SEGMENT = 4
_MARKS_TRIED = 8
_JUNCTION_M, _JUNCTION_SHARE = 1.0, 0.05
"""A point snaps to a node within the lesser of this distance and this share of its segment."""
_CHUNK = 50_000


@dataclass(frozen=True)
class Snapped:
    """Points snapped to their nearest places on the streets, as parallel arrays."""

    position: Points
    segment: Ints
    share: Floats
    """How far along its segment each point is, from 0 to 1."""
    nodes: Ints
    """The nodes at the two ends of each point's segment."""
    to_nodes_s: Floats
    """The times from each point to its segment's two nodes. Infinite against a one-way street."""
    from_nodes_s: Floats


class RoadNetwork:
    """A directed graph of streets, cut down to its largest strongly connected part."""

    def __init__(
        self,
        position: Points,
        tail: Ints,
        head: Ints,
        seconds: Floats,
        allows_stopping: Bools | None = None,
        names: Sequence[Any] = (),
    ) -> None:
        """Builds the graph from nodes' `position` and `names`, and arrays that describe edges."""
        whole = _quickest_edges(len(position), tail, head, seconds.clip(min=_SHORTEST_S))
        part = connected_components(whole, connection="strong")[1]
        kept = np.flatnonzero(part == np.bincount(part, minlength=1).argmax())
        self.position = position[kept]
        self.names: list[Any] = [names[node] if names else node for node in kept.tolist()]
        self.graph = whole[kept][:, kept]
        self.nodes_left_out = len(np.union1d(tail, head)) - len(kept)

        ends = np.column_stack(sparse.triu(self.graph + self.graph.T).nonzero()).astype(np.int64)
        length_m = np.linalg.norm(np.diff(self.position[ends], axis=1), axis=-1).ravel()
        self.segments, self._length_m = ends[length_m > 0], length_m[length_m > 0]
        if not len(self.segments):
            raise InputError("no street can be driven there and back")
        first, second = self.segments.T
        both_ways_s = np.column_stack([self.graph[first, second].T, self.graph[second, first].T])
        self.segment_s: Floats = np.asarray(np.where(both_ways_s > 0, both_ways_s, np.inf))
        """The time along each segment, forwards and backwards. Infinite if not allowed."""

        # Marks at even steps along the streets let a k-d tree find the nearest segments.
        marks = np.ceil(self._length_m / self._length_m.mean() * _MARKS_PER_SEGMENT).astype(int)
        if allows_stopping is not None and not allows_stopping.all():
            pairs = np.sort(np.column_stack([tail, head])[allows_stopping]) @ [len(position), 1]
            marks *= np.isin(kept[self.segments] @ [len(position), 1], pairs)
        if not marks.any():
            raise InputError(
                "no street that can be driven there and back is long enough to stop on"
            )
        self._marked = np.arange(len(marks)).repeat(marks)
        shares = (rank_in_group(self._marked) + 0.5) / marks[self._marked]
        self._marks = cKDTree(self._along(self._marked, shares))
        self._known_snaps = RowCache(self._snap_rows, width=8)

    def snap(self, points: Points) -> Snapped:
        rows = self._known_snaps(points)
        segment = rows[:, 2].astype(np.int64)
        nodes = self.segments.take(segment, axis=0)
        return Snapped(rows[:, :2], segment, rows[:, 3], nodes, rows[:, 4:6], rows[:, 6:])

    def along_segment_s(self, starts: Snapped, start: Ints, ends: Snapped, end: Ints) -> Floats:
        """The times of drives that pass no node. Infinite unless both ends share a segment."""
        segment, ahead = starts.segment[start], ends.share[end] - starts.share[start]
        whole_s = np.where(np.abs(ahead) > 1e-9, self.segment_s[segment, 1 * (ahead < 0)], 0)
        return np.where(segment == ends.segment[end], np.abs(ahead) * whole_s, np.inf)

    def _snap_rows(self, points: Points) -> Floats:
        """Snaps points to the streets, as rows that hold the fields of `Snapped` but its nodes."""
        if len(points) > _CHUNK:
            return np.vstack([self._snap_rows(half) for half in np.array_split(points, 2)])
        segment, share = self._nearest(points)
        slack = np.minimum(_JUNCTION_M / self._length_m[segment], _JUNCTION_SHARE)
        share = np.where(share < slack, 0, np.where(share > 1 - slack, 1, share))
        apart, segment_s = np.column_stack([share, 1 - share]), self.segment_s[segment]
        to_nodes_s = apart * np.where(apart > 0, segment_s[:, ::-1], 0)
        from_nodes_s = apart * np.where(apart > 0, segment_s, 0)
        position = self._along(segment, share)
        return np.column_stack([position, segment, share, to_nodes_s, from_nodes_s])

    def _nearest(self, points: Points) -> tuple[Ints, Floats]:
        tried = range(1, min(_MARKS_TRIED, len(self._marked)) + 1)
        segment = self._marked[self._marks.query(points, tried)[1]]
        first = self.position[self.segments[segment, 0]]
        along, offset = self.position[self.segments[segment, 1]] - first, points[:, None] - first
        share = (np.einsum("pkx,pkx->pk", offset, along) / self._length_m[segment] ** 2).clip(0, 1)
        miss = offset - along * share[..., None]
        best = np.arange(len(points)), np.einsum("pkx,pkx->pk", miss, miss).argmin(axis=1)
        return segment[best], share[best]

    def _along(self, segment: Ints, share: Floats) -> Points:
        first, second = self.position[self.segments[segment].T]
        return first * (1 - share[:, None]) + second * share[:, None]


def _quickest_edges(nodes: int, tail: Ints, head: Ints, seconds: Floats) -> sparse.csr_matrix:
    """The edges as a sparse matrix, without loops and with the quickest of any parallel ones."""
    order = np.argsort(seconds, kind="stable")
    edge = order[np.unique((tail * nodes + head)[order], return_index=True)[1]]
    edge = edge[tail[edge] != head[edge]]
    return sparse.csr_matrix((seconds[edge], (tail[edge], head[edge])), (nodes, nodes))
