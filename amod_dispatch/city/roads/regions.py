"""Regions that follow the streets, so that none spans a river without a bridge."""

from functools import cached_property

import numpy as np
from scipy.sparse.csgraph import dijkstra

from amod_dispatch.arrays import Floats, Ints, Points
from amod_dispatch.city.regions import Regions
from amod_dispatch.city.roads.network import RoadNetwork

_RANKED = 3


class RoadRegions(Regions):
    """Regions in which each street belongs to the stop that is quickest to drive to and back."""

    def __init__(self, stops: Points, network: RoadNetwork) -> None:
        super().__init__(stops)
        self._network = network
        self._stop_nodes = self._nodes(self.stops)
        self._stops_share_nodes = len(set(self._stop_nodes.tolist())) < len(self)
        nodes, backwards = len(network.position), network.graph.T.tocsr()
        least_s = np.full((nodes, min(_RANKED, len(self)) + 1), np.inf)
        ranked = np.zeros(least_s.shape, dtype=np.int64)
        for region, node in enumerate(self._stop_nodes):
            out_s = dijkstra(network.graph, indices=node)[network.arrivals]
            round_trip_s = out_s + dijkstra(backwards, indices=network.arrivals[node])[:nodes]
            near = np.flatnonzero(round_trip_s < least_s[:, -2])
            least_s[near, -1], ranked[near, -1] = round_trip_s[near], region
            order = near[:, None], least_s[near].argsort(axis=1, kind="stable")
            least_s[near], ranked[near] = least_s[order], ranked[order]
        self._ranked = ranked[:, :-1]
        """For each node, the regions whose stops have the quickest round trips, the best first."""

    def locate(self, points: Points) -> Ints:
        node = self._nodes(points)
        region = self._ranked[node, 0]
        if not self._stops_share_nodes:
            return region
        # Stops that share a node would otherwise all fall into the first one's region.
        nearest = super().locate(points)
        return np.where(self._stop_nodes[nearest] == node, nearest, region)

    def nearest(self, points: Points, count: int) -> tuple[Floats, Ints]:
        if count > _RANKED:
            return super().nearest(points, count)
        region = self._ranked[self._nodes(points), :count]
        return np.linalg.norm(self.stops[region] - points[:, None], axis=-1), region

    @cached_property
    def neighbours(self) -> Ints:
        """The pairs of regions that a street joins, lower first."""
        owner = self._ranked[:, 0]
        streets = owner[self._network.original[np.column_stack(self._network.graph.nonzero())]]
        shared_nodes = np.column_stack([np.arange(len(self)), owner[self._stop_nodes]])
        pairs = np.sort(np.concatenate([streets, shared_nodes]))
        return np.unique(pairs[pairs[:, 0] != pairs[:, 1]], axis=0)

    def _nodes(self, points: Points) -> Ints:
        return self._network.snap(points)["node"].reshape(points.shape[:-1])
