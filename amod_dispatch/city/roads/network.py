"""The road network as straight segments, and the snapping of points onto it."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse.csgraph import dijkstra
from scipy.spatial import cKDTree

from amod_dispatch.arrays import Bools, Floats, Ints, Points, rank_in_group
from amod_dispatch.city.roads.cache import RowCache
from amod_dispatch.city.roads.graph import RoadGraph
from amod_dispatch.city.roads.turns import NO_TURNING_ROUND_M, Restriction
from amod_dispatch.errors import InputError

_MARKS_PER_SEGMENT = 4
_MARKS_TRIED = 8
_JUNCTION_M, _JUNCTION_SHARE = 1.0, 0.05
"""A point snaps to a node within the lesser of this distance and this share of its segment."""
_SAME_PLACE_M = 0.01
_PULL_IN_M = 10.0
"""How far a vehicle drives along the first street where it may stop, to be clear of the last."""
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
    exits: Ints
    """The nodes by which a route leaves each point. Only at a restriction are they not `nodes`."""
    entries: Ints
    """The nodes by which a route comes to each point."""
    to_nodes_s: Floats
    """The times from each point to its two exits. Infinite against a one-way street."""
    from_nodes_s: Floats

    def __getitem__(self, rows: slice) -> "Snapped":
        return Snapped(*(array[rows] for array in vars(self).values()))


class RoadNetwork(RoadGraph):
    """A road graph that can say where on it a point is, and where a vehicle may stop."""

    def __init__(
        self,
        position: Points,
        tail: Ints,
        head: Ints,
        seconds: Floats,
        allows_stopping: Bools | None = None,
        names: Sequence[Any] = (),
        in_junction: Bools | None = None,
        restrictions: Sequence[Restriction] = (),
    ) -> None:
        """Builds the graph from nodes' `position` and `names`, and arrays that describe edges."""
        super().__init__(position, tail, head, seconds, restrictions)
        self.names: list[Any] = [names[node] if names else node for node in self.kept.tolist()]
        self.nodes_left_out = len(np.union1d(tail, head)) - len(self.kept)
        self.length_m = np.linalg.norm(np.diff(self.position[self.segments], axis=1), axis=-1)[:, 0]

        def has_an_edge(is_wanted: Bools | None) -> Bools:
            if is_wanted is None or is_wanted.all():
                return np.ones(len(self.segments), dtype=bool)
            pairs = np.sort(np.column_stack([tail, head])[is_wanted]) @ [len(position), 1]
            return np.isin(self.kept[self.segments] @ [len(position), 1], pairs)

        self.allows_stopping = has_an_edge(allows_stopping)
        """Whether each segment is a street to stop on, unlike a motorway or a tunnel."""
        is_street = has_an_edge(None if in_junction is None else ~in_junction)
        if not (is_kerb := is_street & self.allows_stopping).any():
            raise InputError("no street that can be driven there and back is one to stop on")
        self._kerbs = _SegmentIndex(self, is_kerb)
        is_clearway = is_street & ~self.allows_stopping
        self._clearways = _SegmentIndex(self, is_clearway) if is_clearway.any() else None
        self._known_snaps = RowCache(self._snap_rows, width=8)

    @property
    def allows_stopping_everywhere(self) -> bool:
        return self._clearways is None

    @property
    def is_plain(self) -> bool:
        """Whether a vehicle may stop everywhere, and take every turn."""
        return self.allows_stopping_everywhere and len(self.original) == len(self.position)

    def snap(self, points: Points) -> Snapped:
        """Snaps points to the nearest street. Of two as near, one that allows stopping is taken."""
        return self._snapped(self._known_snaps(points))

    def nearest_kerbs(self, points: Points) -> Points:
        """The nearest place to each point at which a vehicle may stop."""
        if self.allows_stopping_everywhere:
            return self.snap(points).position
        return self._rows(*self._kerbs.nearest(points)[:2])[:, :2]

    def next_kerbs(self, snapped: Snapped) -> Points:
        """For each point, the first place to stop that a vehicle comes to beyond its segment."""
        drive_s, place = self._kerb_ahead
        end = (snapped.to_nodes_s + drive_s[snapped.exits]).argmin(axis=1)
        return place[snapped.exits[np.arange(len(end)), end]]

    def snap_to_edge(self, point: Points, behind: int, ahead: int) -> Snapped:
        """Snaps a vehicle to the edge that it is known to be driving, from `behind` to `ahead`."""
        segment = self.segment_between(np.array([[behind, ahead]]))
        if segment[0] < 0:
            return self.snap(point[None])
        share = np.linalg.norm(point - self.position[self.segments[segment, 0]], axis=1)
        # It is kept off the nodes, from which a route may take any street.
        share = (share / self.length_m[segment]).clip(1e-9, 1 - 1e-9)
        snapped = self._snapped(self._rows(segment, share, is_exact=True))
        is_ahead = snapped.nodes == self.original[ahead]
        is_past_restriction = (
            behind != self.original[behind]
            and math.dist(point, self.position[self.original[behind]]) < NO_TURNING_ROUND_M
        )
        return replace(
            snapped,
            exits=np.where(is_ahead, ahead, snapped.exits),
            to_nodes_s=np.where(~is_ahead & is_past_restriction, np.inf, snapped.to_nodes_s),
        )

    def segment_between(self, pairs: Ints) -> Ints:
        """The segment that each pair of nodes or their copies lies at the ends of, or -1."""
        order, keys = self._segment_keys
        wanted = np.sort(self.original[pairs]) @ [len(self.position), 1]
        found = keys.searchsorted(wanted).clip(max=len(keys) - 1)
        return np.where(keys[found] == wanted, order[found], -1)

    def along_segment_s(self, starts: Snapped, start: Ints, ends: Snapped, end: Ints) -> Floats:
        """The times of drives that pass no node. Infinite unless both ends share a segment."""
        segment, ahead = starts.segment[start], ends.share[end] - starts.share[start]
        whole_s = np.where(np.abs(ahead) > 1e-9, self.segment_s[segment, 1 * (ahead < 0)], 0)
        return np.where(segment == ends.segment[end], np.abs(ahead) * whole_s, np.inf)

    def along(self, segment: Ints, share: Floats) -> Points:
        """The point at each share of a segment's length."""
        first, second = self.position[self.segments[segment].T]
        return first * (1 - share[:, None]) + second * share[:, None]

    def _snapped(self, rows: Floats) -> Snapped:
        segment, share = rows[:, 2].astype(np.int64), rows[:, 3]
        nodes = exits = entries = self.segments.take(segment, axis=0)
        if len(self.original) > len(self.position):
            # A route may reach a junction itself from any street, and start from it along any.
            node = np.where(share[:, None] < 0.5, nodes[:, :1], nodes[:, 1:])
            is_at_junction = (share[:, None] % 1 == 0) & self.is_restricted[node]
            exits = np.where(is_at_junction, node, self.exits[segment])
            entries = np.where(is_at_junction, self.arrivals[node], self.entries[segment])
        times_s = rows[:, 4:6], rows[:, 6:]
        return Snapped(rows[:, :2], segment, share, nodes, exits, entries, *times_s)

    def _snap_rows(self, points: Points) -> Floats:
        segment, share, miss_m = self._kerbs.nearest(points)
        if self._clearways and len(off := np.flatnonzero(miss_m > _SAME_PLACE_M)):
            other, other_share, other_miss_m = self._clearways.nearest(points[off])
            is_nearer = other_miss_m < miss_m[off] - _SAME_PLACE_M
            segment[off[is_nearer]], share[off[is_nearer]] = (
                other[is_nearer],
                other_share[is_nearer],
            )
        return self._rows(segment, share)

    def _rows(self, segment: Ints, share: Floats, is_exact: bool = False) -> Floats:
        """Describes places on segments, as rows that hold the fields of `Snapped` but its nodes."""
        if not is_exact:
            # Moving a vehicle onto a restricted junction would free it from the restriction.
            reach_m = np.where(
                self.is_restricted[self.segments[segment].T], _SAME_PLACE_M, _JUNCTION_M
            )
            first, last = np.minimum(reach_m / self.length_m[segment], _JUNCTION_SHARE)
            share = np.where(share < first, 0, np.where(share > 1 - last, 1, share))
        apart, segment_s = np.column_stack([share, 1 - share]), self.segment_s[segment]
        to_nodes_s = apart * np.where(apart > 0, segment_s[:, ::-1], 0)
        from_nodes_s = apart * np.where(apart > 0, segment_s, 0)
        position = self.along(segment, share)
        return np.column_stack([position, segment, share, to_nodes_s, from_nodes_s])

    @cached_property
    def _segment_keys(self) -> tuple[Ints, Ints]:
        keys = self.segments @ [len(self.position), 1]
        return keys.argsort(), np.sort(keys)

    @cached_property
    def _kerb_ahead(self) -> tuple[Floats, Points]:
        """For each node, the time to the first street that allows stopping, and a place on it."""
        tail, head = self.graph.nonzero()
        segment = self.segment_between(np.column_stack([tail, head]))
        is_kerb = (segment >= 0) & self.allows_stopping[segment]
        tail, segment = tail[is_kerb], segment[is_kerb]
        share = np.minimum(_PULL_IN_M / self.length_m[segment], 0.5)
        is_forwards = self.segments[segment, 0] == self.original[tail]
        place = np.zeros((len(self.original), 2))
        place[tail] = self._rows(segment, np.where(is_forwards, share, 1 - share))[:, :2]
        drive_s, _, first = dijkstra(
            self.graph.T.tocsr(), indices=np.unique(tail), min_only=True, return_predecessors=True
        )
        return drive_s, place[first.clip(min=0)]


class _SegmentIndex:
    """Finds the nearest of some of a network's segments, by a k-d tree of marks along them."""

    def __init__(self, network: RoadNetwork, is_included: Bools) -> None:
        self._position, self._segments = network.position, network.segments
        self._length_m = length_m = network.length_m
        marks = np.ceil(length_m / length_m.mean() * _MARKS_PER_SEGMENT).astype(int) * is_included
        self._marked = np.arange(len(marks)).repeat(marks)
        shares = (rank_in_group(self._marked) + 0.5) / marks[self._marked]
        self._marks = cKDTree(network.along(self._marked, shares))

    def nearest(self, points: Points) -> tuple[Ints, Floats, Floats]:
        """Each point's nearest segment, how far along it the point is, and how far from it."""
        if len(points) > _CHUNK:
            halves = (self.nearest(half) for half in np.array_split(points, 2))
            segment, share, miss_m = map(np.concatenate, zip(*halves, strict=True))
            return segment, share, miss_m
        tried = range(1, min(_MARKS_TRIED, len(self._marked)) + 1)
        segment = self._marked[self._marks.query(points, tried)[1]]
        first = self._position[self._segments[segment, 0]]
        along, offset = self._position[self._segments[segment, 1]] - first, points[:, None] - first
        share = (np.einsum("pkx,pkx->pk", offset, along) / self._length_m[segment] ** 2).clip(0, 1)
        miss = offset - along * share[..., None]
        miss_m2 = np.einsum("pkx,pkx->pk", miss, miss)
        best = np.arange(len(points)), miss_m2.argmin(axis=1)
        return segment[best], share[best], np.sqrt(miss_m2[best])
