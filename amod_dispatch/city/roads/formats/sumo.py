"""Reads roads from a SUMO network, as a taxi may drive it.

Each direction of a street is the line of its kerbside lane. Only the network's connections join
them, so its turn restrictions hold, and a vehicle turns round only where one allows that.
"""

import math
from itertools import accumulate, pairwise
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element

from amod_dispatch.arrays import Point
from amod_dispatch.city.roads.builder import NetworkBuilder
from amod_dispatch.errors import InputError
from amod_dispatch.io.cells import number
from amod_dispatch.io.xml_files import xml_elements

SHORTEST_KERB_M = 10.0
"""The shortest edge that a vehicle may stop on. Shorter ones are mostly pieces of a junction."""

_NO_PROJECTION = ("!", "-", ".")


class Spot(NamedTuple):
    """A place on a lane, as SUMO names it. Each node of a SUMO road network is one."""

    edge: str
    lane: int
    along_m: float


def read(path: Path, near: Point | None, in_metres: bool) -> NetworkBuilder:
    """Reads a SUMO network. In metres, positions are those that SUMO's own tools show."""
    builder, offset = NetworkBuilder(), (0.0, 0.0)
    builder.is_in_map_frame = True
    spots: dict[str, list[Spot]] = {}
    lane_s: dict[str, float] = {}
    """The time along each lane that is open to taxis, those in junctions too."""
    connections = []
    for element in xml_elements(path, ("location", "edge", "connection")):
        if element.tag == "connection":
            connections.append(element.attrib)
        elif element.tag == "location":
            projection = element.get("projParameter", "!")
            if not (in_metres or projection in _NO_PROJECTION):
                builder.crs, builder.is_in_map_frame = projection, False
                offset = _point(element.get("netOffset", "0,0"))
        elif lanes := [lane for lane in element.iter("lane") if _is_open(lane)]:
            for lane in lanes:
                lane_s[lane.get("id", "")] = _figure(lane, "length") / _figure(lane, "speed")
            if element.get("function", "normal") == "normal":
                edge = element.get("id", "")
                spots[edge] = _add_lane(builder, edge, lanes[0], offset)
    if not spots:
        raise InputError("it has no lane that is open to the vehicle class 'taxi'")
    _add_turns(builder, connections, spots, lane_s)
    return builder


def _add_lane(builder: NetworkBuilder, edge: str, lane: Element, offset: Point) -> list[Spot]:
    """Adds a lane as a chain of edges, and returns its nodes in driving order."""
    length_m, speed_m_per_s = _figure(lane, "length"), _figure(lane, "speed")
    shape = [_point(text) for text in lane.get("shape", "").split()]
    if len(shape) < 2 or not (index := lane.get("index", "")[:3]).isdecimal():
        raise InputError(f"lane {lane.get('id')!r:.40} has no usable shape or index")
    # A lane's length need not be that of its drawing, and SUMO stretches one to the other.
    drawn_m = [0.0, *accumulate(math.dist(*pair) + 1e-9 for pair in pairwise(shape))]
    spots = [Spot(edge, int(index), part_m / drawn_m[-1] * length_m) for part_m in drawn_m]
    for spot, (x, y) in zip(spots, shape, strict=True):
        builder.add_node(spot, (x - offset[0], y - offset[1]))
    for tail, head in pairwise(spots):
        seconds = (head.along_m - tail.along_m) / speed_m_per_s
        builder.add_edge(tail, head, seconds=seconds, in_junction=length_m < SHORTEST_KERB_M)
    return spots


def _add_turns(
    builder: NetworkBuilder,
    connections: list[dict[str, str]],
    spots: dict[str, list[Spot]],
    lane_s: dict[str, float],
) -> None:
    # A turn that waits inside its junction does so between two lanes.
    second_lanes = {_lane(c, "from"): c.get("via", "") for c in connections}
    for turn in connections:
        tail, head, via = turn.get("from"), turn.get("to"), turn.get("via")
        lanes = [_lane(turn, "from"), _lane(turn, "to"), *([via] if via else [])]
        if tail in spots and head in spots and all(lane in lane_s for lane in lanes):
            seconds = lane_s[via] + lane_s.get(second_lanes.get(via, ""), 0) if via else 0
            builder.add_edge(spots[tail][-1], spots[head][0], seconds=seconds, in_junction=True)


def _lane(connection: dict[str, str], end: str) -> str:
    return f"{connection.get(end)}_{connection.get(f'{end}Lane')}"


def _is_open(lane: Element) -> bool:
    if allowed := lane.get("allow", "").split():
        return "taxi" in allowed or "all" in allowed
    return not {"taxi", "all"}.intersection(lane.get("disallow", "").split())


def _figure(lane: Element, key: str) -> float:
    if not 0 <= (value := number(lane.get(key, ""))) < math.inf:
        raise InputError(f"lane {lane.get('id')!r:.40} has no usable {key}")
    return max(value, 0.001)


def _point(text: str) -> Point:
    """Parses SUMO's `x,y` or `x,y,z`, and drops the height."""
    x, y, *_ = f"{text},".split(",")
    return number(x), number(y)
