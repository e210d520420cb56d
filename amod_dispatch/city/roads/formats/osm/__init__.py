"""Reads roads from OpenStreetMap's XML or PBF, as a taxi may drive them."""

import math
from collections import Counter
from collections.abc import Hashable
from itertools import groupby, pairwise
from pathlib import Path

from amod_dispatch.arrays import Point
from amod_dispatch.city.projection import DEGREES
from amod_dispatch.city.roads.builder import MOST_NODES, NetworkBuilder
from amod_dispatch.city.roads.formats.osm import access
from amod_dispatch.city.roads.formats.osm.elements import CUT_OUT, Member, read_elements
from amod_dispatch.city.roads.formats.osm.restrictions import Way, restricted_paths
from amod_dispatch.city.roads.tags import Tags, allows_stopping, speed_limit_m_per_s
from amod_dispatch.errors import InputError

_BARRIER_GAP_DEG = 2e-5
"""A street ends this far short of a barrier, about 2 m, so that a position is on one side of it."""


def read(path: Path, *_: object) -> NetworkBuilder:
    reader = _MapReader()
    read_elements(path, reader)
    return reader.finish()


class _MapReader:
    def __init__(self) -> None:
        self.wanted_nodes: set[str] = set()
        self._builder = NetworkBuilder()
        self._builder.crs = DEGREES
        self._ways: list[tuple[str, Way]] = []
        self._restrictions: list[tuple[list[Member], bool]] = []
        self._barriers: set[str] = set()
        self._counts: Counter[str] = Counter()
        """How many times each thing that the user is told of was met."""

    def add_way(self, way_id: str, nodes: list[str], tags: Tags) -> None:
        if len(nodes) < 2 or not access.is_road(tags):
            return
        if access.is_private_service(tags):
            self._counts["driveways and parking aisles left out"] += 1
        elif not (directions := access.directions(tags)):
            self._counts["ways closed to taxis"] += 1
        else:
            limits = {direction: speed_limit_m_per_s(tags, direction) for direction in directions}
            nodes = [node for node, _ in groupby(nodes)]
            self._ways.append((way_id, Way(nodes, limits, allows_stopping(tags))))
            self.wanted_nodes.update(nodes)
            if len(self.wanted_nodes) > MOST_NODES:
                raise InputError(f"its roads are over the limit of {MOST_NODES:,} nodes; {CUT_OUT}")
        self._count_conditions(tags)

    def add_relation(self, members: list[Member], tags: Tags) -> None:
        if kind := access.turn_restriction(tags):
            self._restrictions.append((members, kind.startswith("only_")))
        if tags.get("type") == "restriction":
            self._count_conditions(tags)

    def add_node(self, node_id: str, point: Point, tags: Tags) -> None:
        self._builder.add_node(node_id, point)
        if tags and access.blocks_taxis(tags):
            self._barriers.add(node_id)
            self._counts["barriers that block the way"] += 1

    def finish(self) -> NetworkBuilder:
        for _, way in self._ways:
            self._add_edges(way)
        ways = dict(self._ways)
        for members, is_mandatory in self._restrictions:
            self._add_restriction(restricted_paths(members, ways), is_mandatory)
        self._builder.assumptions += [f"{what}: {n:,}" for what, n in sorted(self._counts.items())]
        return self._builder

    def _add_edges(self, way: Way) -> None:
        builder = self._builder
        for first, second in pairwise(way.nodes):
            # An extract lacks the nodes beyond its border.
            if first in builder and second in builder:
                ends = self._end(first, second), self._end(second, first)
                for direction, limit_m_per_s in way.limit_m_per_s.items():
                    builder.add_edge(
                        *(ends if direction == access.FORWARD else ends[::-1]),
                        limit_m_per_s=limit_m_per_s,
                        allows_stopping=way.allows_stopping,
                    )

    def _add_restriction(self, paths: list[list[str]], is_mandatory: bool) -> None:
        paths = [path for path in paths if all(node in self._builder for node in path)]
        for first, *via, last in paths:
            nodes = self._end(first, via[0]), *via, self._end(last, via[-1])
            self._builder.add_restriction(nodes, is_mandatory)
        outcome = "obeyed" if paths else "left out, as incomplete or on closed ways"
        self._counts[f"turn restrictions {outcome}"] += 1

    def _end(self, node: str, neighbour: str) -> Hashable:
        """The node at which the street from `neighbour` ends: `node`, or one short of a barrier."""
        if node not in self._barriers:
            return node
        (x0, y0), (x1, y1) = self._builder.point(node), self._builder.point(neighbour)
        share = _BARRIER_GAP_DEG / max(math.hypot(x1 - x0, y1 - y0), 3 * _BARRIER_GAP_DEG)
        self._builder.add_node((node, neighbour), (x0 + (x1 - x0) * share, y0 + (y1 - y0) * share))
        return node, neighbour

    def _count_conditions(self, tags: Tags) -> None:
        if access.has_conditions(tags):
            self._counts["conditional rules ignored"] += 1
