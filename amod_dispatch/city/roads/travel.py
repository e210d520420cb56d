"""Driving times and routes on a road network.

A vehicle may turn round on a two-way street. Between the streets and a point that is off them, it
drives straight, at the scenario's speed.
"""

from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy.sparse.csgraph import dijkstra

from amod_dispatch.arrays import Bools, Floats, Ints, Point, Points
from amod_dispatch.city.regions import Regions
from amod_dispatch.city.roads.cache import RowCache
from amod_dispatch.city.roads.hub_labels import HubLabels
from amod_dispatch.city.roads.network import RoadNetwork, Snapped
from amod_dispatch.city.roads.regions import RoadRegions
from amod_dispatch.city.travel import StreetGraph, StreetGrid, Travel

_SAMPLE_PAIRS = 1000
_ON_STREET_M = 0.001


class Route(NamedTuple):
    """A quickest route, as straight pieces. The first and the last are off the streets."""

    corners: Points
    time_s: Floats
    """The time to each corner, at the usual speeds."""
    nodes: list[int]
    """The nodes of the edges that it follows. Piece k lies between nodes k - 1 and k."""


class RoadTravel(Travel):
    def __init__(self, network: RoadNetwork, speed_m_per_s: float) -> None:
        super().__init__(speed_m_per_s)
        self.network = network
        length_m = np.linalg.norm(np.diff(self.streets, axis=1), axis=-1)
        self._street_m_per_s = float(length_m.sum() / network.segment_s.min(axis=1).sum())
        self._known_s = RowCache(self._pairs_s, width=1)

    def seconds(self, starts: Points, ends: Points) -> Floats:
        starts, ends = np.broadcast_arrays(starts, ends)
        seconds = np.zeros(starts.shape[:-1])
        # Idle vehicles are asked about at every tick.
        if (apart := (starts != ends).any(axis=-1)).any():
            seconds[apart] = self._known_s(np.hstack([starts[apart], ends[apart]]))[:, 0]
        return seconds / self.speed_factor

    def seconds_table(self, starts: Points, ends: Points) -> Floats:
        (starts, row), (ends, column) = _distinct(starts), _distinct(ends)
        start, end = np.indices((len(starts), len(ends))).reshape(2, -1)
        table_s = self._usual_s(starts, start, ends, end).reshape(len(starts), len(ends))
        return table_s[np.ix_(row, column)] / self.speed_factor

    def embed(self, points: Points) -> Points:
        return self._fitted_grid.embed(points) / self.speed_factor

    def distance_m(self, start: Point, end: Point) -> float:
        return float(np.linalg.norm(np.diff(self.route(start, end), axis=0), axis=1).sum())

    @property
    def streets(self) -> Points:
        return self.network.position[self.network.segments]

    @property
    def street_s(self) -> Floats:
        return self.network.segment_s

    @property
    def kerbs(self) -> Points:
        return self.streets[self.network.allows_stopping]

    def street_graph(self) -> StreetGraph:
        network = self.network
        nodes, seconds = network.edges()
        segment = network.segment_between(nodes)
        allows_stopping = network.allows_stopping[segment] | (segment < 0)
        ends = network.position[network.original[nodes]]
        return StreetGraph(ends, seconds, nodes, allows_stopping)

    def route(self, start: Point, end: Point) -> Points:
        return self.timed_route(start, end).corners

    def timed_route(self, start: Point, end: Point, on: Snapped | None = None) -> Route:
        """The quickest route. `on` is the start's place on the streets, if that is known."""
        network, ends = self.network, np.array([start, end])
        if start == end and not on:
            return Route(ends, np.zeros(2), [])
        both = network.snap(ends)
        on, off = on or both[:1], both[1:]
        nodes, nodes_s, kerb_s = self._search(on, off)
        (on_s,), (off_s,) = self._off_street_s(ends[:1], on), self._off_street_s(ends[1:], off)
        passed = network.position[network.original[nodes[1:-1]]]
        return Route(
            np.vstack([start, on.position, passed, off.position, end]),
            np.hstack([0, on_s, on_s + nodes_s, on_s + kerb_s, on_s + kerb_s + off_s]),
            nodes,
        )

    def onto_streets(self, points: Points) -> Points:
        kerbs = self.network.nearest_kerbs(points)
        is_on = np.abs(kerbs - points).max(axis=1, keepdims=True, initial=0) < _ON_STREET_M
        return np.where(is_on, points, kerbs)

    def allows_stopping(self, points: Points) -> Bools:
        if self.network.allows_stopping_everywhere:
            return super().allows_stopping(points)
        return self.network.allows_stopping[self.network.snap(points).segment]

    def pull_over(self, points: Points) -> Points:
        places, is_barred = points.copy(), ~self.allows_stopping(points)
        if is_barred.any():
            places[is_barred] = self.network.next_kerbs(self.network.snap(points[is_barred]))
        return places

    def regions(self, stops: Points) -> Regions:
        return RoadRegions(stops, self.network)

    @cached_property
    def _labels(self) -> HubLabels:
        return HubLabels(self.network)

    @cached_property
    def _fitted_grid(self) -> StreetGrid:
        """The street grid that best matches the roads' directions and driving times."""
        east, north = np.diff(self.streets, axis=1)[:, 0].T
        # Times four, the bearings of a grid's four directions coincide.
        bearings = np.hypot(east, north) * np.exp(4j * np.arctan2(east, north))
        grid = StreetGrid(1.0, np.degrees(np.angle(bearings.sum())) / 4)
        position = self.network.position
        starts, ends = np.random.default_rng(0).choice(position, (2, _SAMPLE_PAIRS))
        usual_s = self.seconds(starts, ends) * self.speed_factor
        grid.speed_m_per_s = round(grid.seconds(starts, ends).sum() / usual_s.sum(), 6)
        return grid

    def _pairs_s(self, pairs: Floats) -> Floats:
        return self._usual_s(*_distinct(pairs[:, :2]), *_distinct(pairs[:, 2:]))[:, None]

    def _usual_s(self, starts: Points, start: Ints, ends: Points, end: Ints) -> Floats:
        on, off = self.network.snap(starts), self.network.snap(ends)
        drive_s = np.minimum(
            self._labels.seconds(on, start, off, end),
            self.network.along_segment_s(on, start, off, end),
        )
        drive_s += self._off_street_s(starts, on)[start] + self._off_street_s(ends, off)[end]
        drive_s[_as_complex(starts)[start] == _as_complex(ends)[end]] = 0
        return drive_s

    def _off_street_s(self, points: Points, snapped: Snapped) -> Floats:
        return np.linalg.norm(points - snapped.position, axis=1) / self.speed_m_per_s

    def _search(self, on: Snapped, off: Snapped) -> tuple[list[int], Floats, float]:
        """Routes between two snapped points: its nodes, the time to each passed, and the total."""
        network, only = self.network, np.zeros(1, dtype=np.int64)
        direct_s = float(network.along_segment_s(on, only, off, only)[0])
        open_ends = np.flatnonzero(np.isfinite(on.to_nodes_s[0]))
        sources, start_s = on.exits[0, open_ends], on.to_nodes_s[0, open_ends]
        limit_s = 2 * np.abs(off.position - on.position).sum() / self._street_m_per_s + 30
        while True:
            # The search widens only as needed, so a short drive is cheap on a large network.
            node_s, before = dijkstra(
                network.graph, indices=sources, return_predecessors=True, limit=limit_s
            )
            total_s = start_s[:, None] + node_s[:, off.entries[0]] + off.from_nodes_s[0]
            if min(total_s.min(), direct_s) <= limit_s:
                break
            limit_s *= 3
        if direct_s <= total_s.min():
            ahead = int(off.share[0] > on.share[0])
            exits = on.exits if 0 < on.share[0] < 1 else network.exits[on.segment]
            return [on.nodes.item(1 - ahead), exits.item(ahead)], np.zeros(0), direct_s
        source, target = divmod(int(total_s.argmin()), 2)
        nodes = [off.entries.item(target)]
        while nodes[-1] != sources[source]:
            nodes.append(before.item(source, nodes[-1]))
        nodes = [node for node in reversed(nodes) if node < network.first_sink]
        behind = on.nodes.item(1 - open_ends[source])
        beyond = network.next_node(nodes[-1], off.nodes.item(1 - target))
        passed_s = start_s[source] + node_s[source, nodes]
        return [behind, *nodes, beyond], passed_s, float(total_s.min())


def _distinct(points: Points) -> tuple[Points, Ints]:
    """The distinct points, and each point's index among them. Policies repeat places often."""
    distinct, again = np.unique(_as_complex(points), return_inverse=True)
    return np.column_stack([distinct.real, distinct.imag]), again


def _as_complex(points: Points) -> np.ndarray:
    return (points[..., 0] + 1j * points[..., 1]).ravel()
