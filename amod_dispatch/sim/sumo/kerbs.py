"""Translates between the map frame and SUMO's edges."""

import math
from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from amod_dispatch.arrays import Point, Points
from amod_dispatch.city.roads.formats.sumo import SHORTEST_KERB_M, Spot
from amod_dispatch.city.roads.travel import RoadTravel
from amod_dispatch.city.travel import Travel
from amod_dispatch.errors import InputError

_END_GAP_M = 1.0
"""The least gap between a stop and either end of its lane. SUMO refuses one at the start."""


class KerbMap:
    def __init__(self, travel: Travel) -> None:
        if not (isinstance(travel, RoadTravel) and isinstance(travel.network.names[0], Spot)):
            raise InputError("simulator is sumo, so roads must be a SUMO network (.net.xml)")
        self._network = network = travel.network
        self._spots: list[Spot] = network.names
        nodes = defaultdict(list)
        for node, spot in enumerate(self._spots):
            nodes[spot.edge].append(node)
        self._lanes = {edge: self._spots[line[0]].lane for edge, line in nodes.items()}
        self._lines = {
            edge: (np.array([self._spots[node].along_m for node in line]), network.position[line])
            for edge, line in nodes.items()
        }
        self.length_m = {edge: float(along_m[-1]) for edge, (along_m, _) in self._lines.items()}
        self.edges = {edge: m for edge, m in self.length_m.items() if m >= SHORTEST_KERB_M}
        """The length in metres of each edge that is long enough for a vehicle to stop on."""

    def spots(self, points: Points) -> list[Spot]:
        """The place on a lane, nearest to each point, where a vehicle may stop."""
        kerbs, spots = self._network.snap(points), []
        ends = self._network.segments[kerbs["segment"]].tolist()
        for (first, second), share in zip(ends, kerbs["share"].tolist(), strict=True):
            tail, head = self._spots[first], self._spots[second]
            spots.append(self.spot(tail.edge, tail.along_m * (1 - share) + head.along_m * share))
        return spots

    def spot(self, edge: str, along_m: float) -> Spot:
        along_m = min(max(along_m, _END_GAP_M), self.length_m[edge] - _END_GAP_M)
        return Spot(edge, self._lanes[edge], round(along_m, 2))

    def pose(self, edge: str, along_m: float) -> tuple[Point, float]:
        """The map position and heading at a distance along an edge's kerbside lane."""
        marks_m, corners = self._lines[edge]
        ahead = min(max(int(marks_m.searchsorted(along_m)), 1), len(marks_m) - 1)
        (x0, y0), (x1, y1) = corners[ahead - 1 : ahead + 1].tolist()
        share = float((along_m - marks_m[ahead - 1]) / (marks_m[ahead] - marks_m[ahead - 1]))
        return (x0 + (x1 - x0) * share, y0 + (y1 - y0) * share), math.atan2(y1 - y0, x1 - x0)

    def ahead(self, route: Sequence[str], along_m: float, last: Spot) -> tuple[int, Spot]:
        """The edge's index and the spot where a taxi can first stop, `along_m` into a route."""
        for index, edge in enumerate(route[:-1]):
            if edge in self.edges and along_m <= self.edges[edge] - _END_GAP_M:
                return index, self.spot(edge, along_m)
            along_m -= self.length_m.get(edge, 0)
        return len(route) - 1, self.spot(last.edge, min(along_m, last.along_m))
