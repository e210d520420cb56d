"""Driving times and routes on a road network.

A vehicle may turn round on a two-way street. Between the streets and a point that is off them, it
drives straight, at the scenario's speed.
"""

from functools import cached_property

import numpy as np

from amod_dispatch.arrays import Bools, Floats, Ints, Point, Points
from amod_dispatch.city.regions import Regions
from amod_dispatch.city.roads.drives import time_drives
from amod_dispatch.city.roads.hub_labels import HubLabels, label_hubs
from amod_dispatch.city.roads.network import RoadNetwork
from amod_dispatch.city.roads.places import Places
from amod_dispatch.city.roads.regions import RoadRegions
from amod_dispatch.city.roads.routes import Route, Router
from amod_dispatch.city.travel import StreetGraph, StreetGrid, Travel

_SAMPLE_PAIRS = 1000
_ON_STREET_M = 0.001


class RoadTravel(Travel):
    def __init__(self, network: RoadNetwork, speed_m_per_s: float) -> None:
        super().__init__(speed_m_per_s)
        self.network = network

    def seconds(self, starts: Points, ends: Points) -> Floats:
        starts, ends = np.asarray(starts), np.asarray(ends)
        shape = np.broadcast(starts[..., 0], ends[..., 0]).shape
        on, off, seconds = self.network.snap(starts), self.network.snap(ends), np.empty(shape)
        drives = on, _repeated(starts, shape), off, _repeated(ends, shape)
        time_drives(self.labels, self.speed_m_per_s, *drives, seconds.reshape(-1))
        return seconds / self.speed_factor

    def seconds_table(self, starts: Points, ends: Points) -> Floats:
        return self.seconds(np.reshape(starts, (-1, 1, 2)), np.reshape(ends, (-1, 2)))

    def embed(self, points: Points) -> Points:
        return self._fitted_grid.embed(points) / self.speed_factor

    def distance_m(self, start: Point, end: Point) -> float:
        return self.timed_route(start, end).distance_m.item(-1)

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

    def timed_route(self, start: Point, end: Point, on: Places | None = None) -> Route:
        """The quickest route. `on` holds the start's place on the streets, if that is known."""
        points = np.array([start, end])
        if start == end and on is None:
            return Route(points, np.zeros(2), np.zeros(2), [])
        ends = self.network.snap(points)
        if on is not None:
            ends[:1] = on
        return self._router.route(ends)

    def onto_streets(self, points: Points) -> Points:
        kerbs = self.network.nearest_kerbs(points)
        return np.where(kerbs["off_street_m"][:, None] < _ON_STREET_M, points, kerbs["position"])

    def nearest_junctions(self, points: Points) -> Points:
        return self.network.position[self.network.nearest_kerbs(points)["node"]]

    def allows_stopping(self, points: Points) -> Bools:
        if self.network.allows_stopping_everywhere:
            return super().allows_stopping(points)
        return self.network.allows_stopping[self.network.snap(points)["segment"]]

    def pull_over(self, points: Points) -> Points:
        places, is_barred = points.copy(), ~self.allows_stopping(points)
        if is_barred.any():
            places[is_barred] = self.network.next_kerbs(self.network.snap(points[is_barred]))
        return places

    def regions(self, stops: Points) -> Regions:
        return RoadRegions(stops, self.network)

    @cached_property
    def labels(self) -> HubLabels:
        return label_hubs(self.network)

    @cached_property
    def _router(self) -> Router:
        return Router(self.network, self.labels, self.speed_m_per_s)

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


def _repeated(points: Points, shape: tuple[int, ...]) -> Ints:
    """Which of the points falls on each element, when they are broadcast to a shape."""
    index = np.empty(shape, dtype=np.int64)
    index[...] = np.arange(points.size // 2).reshape(points.shape[:-1])
    return index.reshape(-1)
