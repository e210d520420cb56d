"""Collects the nodes and edges that a road file describes, and builds a RoadNetwork of them."""

import math
from array import array
from collections.abc import Hashable, Sequence
from itertools import pairwise

import numpy as np

from amod_dispatch.arrays import Point, Points, as_points
from amod_dispatch.city.roads.network import RoadNetwork
from amod_dispatch.city.roads.turns import Restriction
from amod_dispatch.city.roads.units import UnitlessColumns
from amod_dispatch.errors import InputError

MOST_NODES, MOST_EDGES = 2_000_000, 5_000_000
_LONGEST = 1e7


class NetworkBuilder:
    """A road network that is being read, still in its file's own coordinates."""

    def __init__(self) -> None:
        self.crs: str | None = None
        """The projection of the nodes' coordinates, where the file states one."""
        self.is_in_map_frame = False
        self.assumptions: list[str] = []
        """Notes for the user on what the file left unsaid, and what was assumed instead."""
        self.unitless = UnitlessColumns()
        self._index: dict[Hashable, int] = {}
        self._coordinates = array("d")
        self._pieces = array("q")
        """The tail node, head node and edge number of each straight piece of an edge."""
        self._edges = array("d")
        self._allows_stopping = array("b")
        self._in_junction = array("b")
        self._paths = 0
        self._restrictions: list[Restriction] = []

    @property
    def has_edges(self) -> bool:
        return bool(self._edges)

    def __contains__(self, node: Hashable) -> bool:
        return node in self._index

    @property
    def coordinates(self) -> Points:
        return as_points(self._coordinates)

    @property
    def node_ids(self) -> list[Hashable]:
        """The id of each row of `coordinates`. Only the ids that the file itself gives are text."""
        return list(self._index)

    def point(self, node: Hashable) -> Point:
        first = 2 * self._index[node]
        return self._coordinates[first], self._coordinates[first + 1]

    def add_node(self, node: Hashable, point: Point) -> None:
        if not all(abs(value) < 1e8 for value in point):
            raise InputError(f"node {node!r:.40} has no usable position")
        if self._index.setdefault(node, len(self._index)) == len(self._coordinates) // 2:
            self._coordinates.extend(point)
        elif self.point(node) != point:
            raise InputError(f"node {node!r:.40} has two positions")
        if len(self._index) > MOST_NODES:
            raise InputError(f"over the limit of {MOST_NODES:,} nodes")

    def add_edge(
        self,
        tail: Hashable,
        head: Hashable,
        *,
        bends: Sequence[Point] = (),
        seconds: float = math.nan,
        length_m: float = math.nan,
        speed_m_per_s: float = math.nan,
        limit_m_per_s: float = math.nan,
        allows_stopping: bool = True,
        in_junction: bool = False,
        is_path: bool = False,
    ) -> None:
        """Adds one direction of a street.

        Its time is `seconds`, or else its length over its own speed, or else over the lower of the
        scenario's speed and its limit. No point is ever snapped to an edge that is `in_junction`.
        One that `is_path` is driven like any other, as a robot may, and the user is told of it.
        """
        for node in (tail, head):
            if node not in self._index:
                raise InputError(f"an edge ends at node {node!r:.40}, which is not listed")
        figures = seconds, length_m, speed_m_per_s or math.nan, limit_m_per_s or math.nan
        if any(figure < 0 or figure > _LONGEST for figure in figures):
            raise InputError(
                f"the edge from {tail!r:.40} to {head!r:.40} has an impossible time or length"
            )
        edge, nodes = len(self._allows_stopping), [tail, *self._bends(tail, head, bends), head]
        if edge >= MOST_EDGES:
            raise InputError(f"over the limit of {MOST_EDGES:,} edges")
        self._edges.extend(figures)
        self._allows_stopping.append(allows_stopping)
        self._in_junction.append(in_junction)
        self._paths += is_path
        for first, second in pairwise(nodes):
            self._pieces.extend((self._index[first], self._index[second], edge))

    def add_restriction(self, nodes: Sequence[Hashable], is_mandatory: bool) -> None:
        """Bans the path through `nodes`, or makes it the only way on from its first edge."""
        path = tuple(self._index[node] for node in nodes)
        self._restrictions.append(Restriction(path, is_mandatory))

    def network(self, position: Points, usual_m_per_s: float) -> RoadNetwork:
        """Builds the network. `position` is the nodes' `coordinates`, in the map frame."""
        tail, head, edge = np.array(self._pieces).reshape(-1, 3).T
        seconds, length_m, speed, limit = np.array(self._edges).reshape(-1, 4).T
        piece_m = np.linalg.norm(position[head] - position[tail], axis=1) + 1e-12
        drawn_m = np.bincount(edge, piece_m).astype(float)
        seconds, length_m = self.unitless.convert(seconds, length_m, drawn_m, self.assumptions)
        if untimed := (np.isnan(seconds) & np.isnan(speed)).sum():
            self.assumptions.append(
                f"{untimed:,} edges have no time, and are driven at {usual_m_per_s:g} m/s or "
                "their limit"
            )
        speed = np.where(np.isnan(speed), np.fmin(limit, usual_m_per_s), speed)
        length_m = np.where(np.isnan(length_m), drawn_m, length_m)
        seconds = np.where(np.isnan(seconds), length_m / np.maximum(speed, 0.001), seconds)
        piece_s = seconds[edge] * (piece_m / drawn_m[edge])
        allows_stopping = np.array(self._allows_stopping, dtype=bool)[edge]
        if barred := self._allows_stopping.count(False):
            self.assumptions.append(
                f"nobody stops on {barred:,} edges of motorways, ramps and tunnels"
            )
        if self._paths:
            self.assumptions.append(
                f"{self._paths:,} edges are footways, steps or cycleways, and are driven too; "
                "OSMnx leaves them out with network_type='drive'"
            )
        return RoadNetwork(
            position,
            tail,
            head,
            piece_s,
            allows_stopping,
            list(self._index),
            np.array(self._in_junction, dtype=bool)[edge],
            self._restrictions,
        )

    def _bends(self, tail: Hashable, head: Hashable, line: Sequence[Point]) -> list[Hashable]:
        """Makes nodes of a street's bends, which both of its directions share."""
        start, end = self.point(tail), self.point(head)
        if line and math.dist(line[-1], start) < math.dist(line[0], start):
            line = line[::-1]
        street = frozenset((tail, head))
        bends = {(street, point): point for point in line if point not in (start, end)}
        for node, point in bends.items():
            self.add_node(node, point)
        return list(bends)
