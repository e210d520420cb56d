"""Quickest routes, which the hub labels trace back from their ends without a search."""

import math
from typing import NamedTuple

import numpy as np

from amod_dispatch.arrays import Floats, Points
from amod_dispatch.city.roads.drives import along_segment_s, by_nodes
from amod_dispatch.city.roads.hub_labels import HubLabels, between_nodes_s, edge_units
from amod_dispatch.city.roads.network import RoadNetwork
from amod_dispatch.city.roads.places import Place, Places
from amod_dispatch.compiled import FloatMatrix, FloatVector, IntVector, compiled

_DIRECT = -1
"""The exit and the entry of a route that passes no node."""


class Route(NamedTuple):
    """A quickest route, as straight pieces. The first and the last are off the streets."""

    corners: Points
    time_s: Floats
    """The time to each corner, at the usual speeds."""
    distance_m: Floats
    nodes: list[int]
    """The nodes of the edges that it follows. Piece k lies between nodes k - 1 and k."""


class _Graph(NamedTuple):
    """The nodes, and the edges that lead into each, with their times as the labels have them."""

    position: FloatMatrix
    first_sink: int
    first_edge: IntVector
    tail: IntVector
    edge_s: FloatVector


class Router:
    def __init__(self, network: RoadNetwork, labels: HubLabels, off_street_m_per_s: float) -> None:
        self._network = network
        tail, head, units = edge_units(network, labels.unit_s)
        # Of routes that are as quick, the one that ends with the longest edge is taken.
        order, position = np.lexsort((-tail, -units, head)), network.position[network.original]
        first_edge = head[order].searchsorted(np.arange(len(position) + 1))
        edge_s = units[order] * labels.unit_s
        graph = _Graph(position, network.first_sink, first_edge, tail[order], edge_s)
        self._roads = labels, graph, off_street_m_per_s

    def route(self, ends: Places) -> Route:
        """The quickest route from the first of two places to the second."""
        most = len(self._network.original) + 4
        corners, passed = np.empty((most, 4)), np.empty(most, dtype=np.int64)
        count, leave, enter = _trace(*self._roads, ends, corners, passed)
        corners = corners[count - 1 :: -1].copy()
        nodes = self._nodes(ends[0], ends[1], leave, enter, passed[count - 3 : 1 : -1].tolist())
        return Route(corners[:, :2], corners[:, 2], corners[:, 3], nodes)

    def _nodes(self, on: Place, off: Place, leave: int, enter: int, passed: list[int]) -> list[int]:
        """The nodes that are passed, with the one behind the start and the one beyond the end."""
        network, segment = self._network, on["segment"]
        if leave == _DIRECT:
            ahead = int(off["share"] > on["share"])
            exits = on["exits"] if 0 < on["share"] < 1 else network.exits[segment]
            return [network.segments.item(segment, 1 - ahead), exits.item(ahead)]
        beyond = network.next_node(passed[-1], network.segments.item(off["segment"], 1 - enter))
        return [network.segments.item(segment, 1 - leave), *passed, beyond]


@compiled
def _trace(
    labels: HubLabels,
    graph: _Graph,
    off_street_m_per_s: float,
    ends: Places,
    corners: FloatMatrix,
    passed: IntVector,
) -> tuple[int, int, int]:
    """Fills in each corner's x, y, time and distance, the last first, and the node that it is.

    Returns how many corners there are, and which exit and which entry the route takes.
    """
    on, off = ends[0], ends[1]
    on_s, off_s = on["off_street_m"] / off_street_m_per_s, off["off_street_m"] / off_street_m_per_s
    street_s, leave, enter = by_nodes(labels, on, off)
    if along_segment_s(on, off) <= street_s:
        street_s, leave, enter = along_segment_s(on, off), _DIRECT, _DIRECT
    _put(corners[0], off["point"], on_s + street_s + off_s)
    _put(corners[1], off["position"], on_s + street_s)
    count = 2
    if leave != _DIRECT:
        source, node = on["exits"][leave], off["entries"][enter]
        node_s = between_nodes_s(labels, source, node)
        while node >= 0:
            if node < graph.first_sink:
                time_s = on_s + (on["to_exits_s"][leave] + node_s)
                _put(corners[count], graph.position[node], time_s)
                passed[count] = node
                count += 1
            node, node_s = _node_before(labels, graph, source, node, node_s)
    _put(corners[count], on["position"], on_s)
    _put(corners[count + 1], on["point"], 0.0)
    _measure(corners[: count + 2])
    return count + 2, leave, enter


def _node_before(
    labels: HubLabels, graph: _Graph, source: int, node: int, node_s: float
) -> tuple[int, float]:
    """The node before `node` on a quickest route from `source`, and the time to it. Else -1."""
    for edge in range(graph.first_edge[node], graph.first_edge[node + 1]):
        before_s = node_s - graph.edge_s[edge]
        # Times in whole units have no rounding error.
        if between_nodes_s(labels, source, graph.tail[edge]) == before_s:
            return graph.tail[edge], before_s
    return -1, 0.0


def _put(corner: Floats, point: Points, time_s: float) -> None:
    corner[0], corner[1], corner[2] = point[0], point[1], time_s


def _measure(corners: Floats) -> None:
    """Fills in the distance to each corner from the start, which is in the last row."""
    corners[-1, 3] = 0.0
    for row in range(len(corners) - 1, 0, -1):
        east, north = corners[row - 1, 0] - corners[row, 0], corners[row - 1, 1] - corners[row, 1]
        corners[row - 1, 3] = corners[row, 3] + math.sqrt(east * east + north * north)
