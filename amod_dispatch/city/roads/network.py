"""The road network as straight segments, and the snapping of points onto it."""

import math
from collections.abc import Sequence
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse.csgraph import dijkstra

from amod_dispatch.arrays import Bools, Floats, Ints, Point, Points
from amod_dispatch.city.roads.graph import RoadGraph
from amod_dispatch.city.roads.places import (
    PLACE,
    SAME_PLACE_M,
    Places,
    Streets,
    fill_place,
    snap_points,
)
from amod_dispatch.city.roads.segment_grid import SegmentGrid, segment_grid
from amod_dispatch.city.roads.turns import NO_TURNING_ROUND_M, Restriction
from amod_dispatch.errors import InputError

_PULL_IN_M = 10.0
"""How far a vehicle drives along the first street where it may stop, to be clear of the last."""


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
        is_clearway = is_street & ~self.allows_stopping
        self.allows_stopping_everywhere = not is_clearway.any()
        self._streets = Streets(
            *(np.ascontiguousarray(getattr(self, name)) for name in Streets._fields)
        )
        self._kerbs = segment_grid(self.position[self.segments], np.where(is_kerb, 0, np.inf))
        handicap_m = np.where(is_clearway, SAME_PLACE_M, self._kerbs.handicap_m)
        self._kerbs_and_clearways = self._kerbs._replace(handicap_m=handicap_m)

    @property
    def is_plain(self) -> bool:
        """Whether a vehicle may stop everywhere, and take every turn."""
        return self.allows_stopping_everywhere and len(self.original) == len(self.position)

    def snap(self, points: Points) -> Places:
        """Snaps points to the nearest street. Of two as near, one that allows stopping is taken."""
        return self._snap(points, self._kerbs_and_clearways)

    def nearest_kerbs(self, points: Points) -> Places:
        """The nearest place to each point at which a vehicle may stop."""
        return self._snap(points, self._kerbs)

    def next_kerbs(self, places: Places) -> Points:
        """For each place, the first place to stop that a vehicle comes to beyond its segment."""
        drive_s, kerb = self._kerb_ahead
        end = (places["to_exits_s"] + drive_s[places["exits"]]).argmin(axis=1)
        return kerb[places["exits"][np.arange(len(end)), end]]

    def snap_to_edge(self, point: Point, behind: int, ahead: int) -> Places:
        """Snaps a vehicle to the edge that it is known to be driving, from `behind` to `ahead`."""
        (segment,) = self.segment_between(np.array([[behind, ahead]]))
        if segment < 0:
            return self.snap(np.array([point]))
        share = math.dist(point, self.position[self.segments[segment, 0]]) / self.length_m[segment]
        places = np.empty(1, PLACE)
        # It is kept off the nodes, from which a route may take any street.
        fill_place(self._streets, *point, segment, min(max(share, 1e-9), 1 - 1e-9), places[0])
        is_ahead = self.segments[segment] == self.original[ahead]
        places["exits"][0, is_ahead] = ahead
        if (
            behind != self.original[behind]
            and math.dist(point, self.position[self.original[behind]]) < NO_TURNING_ROUND_M
        ):
            places["to_exits_s"][0, ~is_ahead] = np.inf
        return places

    def segment_between(self, pairs: Ints) -> Ints:
        """The segment that each pair of nodes or their copies lies at the ends of, or -1."""
        order, keys = self._segment_keys
        wanted = np.sort(self.original[pairs]) @ [len(self.position), 1]
        found = keys.searchsorted(wanted).clip(max=len(keys) - 1)
        return np.where(keys[found] == wanted, order[found], -1)

    def _snap(self, points: Points, grid: SegmentGrid) -> Places:
        points = np.array(points, float, order="C").reshape(-1, 2)
        places, recent = np.empty(len(points), PLACE), np.zeros(len(points), dtype=np.int64)
        snap_points(self._streets, grid, points, places, recent)
        return places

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
        share = np.where(is_forwards, share, 1 - share)[:, None]
        start, end = self.position[self.segments[segment].T]
        place[tail] = start * (1 - share) + end * share
        drive_s, _, first = dijkstra(
            self.graph.T.tocsr(), indices=np.unique(tail), min_only=True, return_predecessors=True
        )
        return drive_s, place[first.clip(min=0)]
