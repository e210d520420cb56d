"""A SUMO network, as a taxi may drive it.

Each direction of a street is the line of its kerbside lane. Only the network's connections join
them, so its turn restrictions hold, and a vehicle turns round only where one allows that.
"""

import math
from itertools import accumulate, pairwise
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element

from amod_dispatch.arrays import Point
from amod_dispatch.city.roads.draft import Draft
from amod_dispatch.errors import InputError
from amod_dispatch.io.tables import number
from amod_dispatch.io.xml_files import xml_elements

SHORTEST_KERB_M = 10.0
"""Shorter edges are mostly pieces of a junction, where no vehicle should stop."""

_NO_PROJECTION = ("!", "-", ".")


class Spot(NamedTuple):
    """A place as SUMO names it. Each node of the draft is one."""

    edge: str
    lane: int
    along_m: float


def read_sumo_network(path: Path, is_plain: bool) -> Draft:
    """In plain metres, positions are the network's own, as SUMO's tools show them."""
    draft, offset = Draft(), (0.0, 0.0)
    draft.is_in_map_frame = True
    ends: dict[str, tuple[Spot, Spot]] = {}
    lane_s: dict[str, float] = {}
    """The time along each lane that is open to taxis, those in junctions too."""
    connections = []
    for element in xml_elements(path, ("location", "edge", "connection")):
        if element.tag == "connection":
            connections.append(element.attrib)
        elif element.tag == "location":
            projection = element.get("projParameter", "!")
            if not (is_plain or projection in _NO_PROJECTION):
                draft.crs, draft.is_in_map_frame = projection, False
                offset = _point(element.get("netOffset", "0,0"))
        elif lanes := [lane for lane in element.iter("lane") if _is_open(lane)]:
            for lane in lanes:
                lane_s[lane.get("id", "")] = _figure(lane, "length") / _figure(lane, "speed")
            if element.get("function", "normal") == "normal":
                edge = element.get("id", "")
                ends[edge] = _add_lane(draft, edge, lanes[0], offset)
    if not ends:
        raise InputError("it has no lane that is open to the vehicle class 'taxi'")
    _add_turns(draft, connections, ends, lane_s)
    return draft


def _add_lane(draft: Draft, edge: str, lane: Element, offset: Point) -> tuple[Spot, Spot]:
    """Returns its two ends."""
    length_m, speed_m_per_s = _figure(lane, "length"), _figure(lane, "speed")
    shape = [_point(text) for text in lane.get("shape", "").split()]
    if len(shape) < 2 or not (index := lane.get("index", "")[:3]).isdecimal():
        raise InputError(f"lane {lane.get('id')!r:.40} has no usable shape or index")
    # A lane's length need not be that of its drawing, and SUMO stretches one to the other.
    drawn_m = [0.0, *accumulate(math.dist(*pair) + 1e-9 for pair in pairwise(shape))]
    spots = [Spot(edge, int(index), part_m / drawn_m[-1] * length_m) for part_m in drawn_m]
    for spot, (x, y) in zip(spots, shape, strict=True):
        draft.add_node(spot, (x - offset[0], y - offset[1]))
    for tail, head in pairwise(spots):
        seconds = (head.along_m - tail.along_m) / speed_m_per_s
        draft.add_edge(tail, head, seconds=seconds, has_kerb=length_m >= SHORTEST_KERB_M)
    return spots[0], spots[-1]


def _add_turns(
    draft: Draft,
    connections: list[dict[str, str]],
    ends: dict[str, tuple[Spot, Spot]],
    lane_s: dict[str, float],
) -> None:
    # A turn that waits inside its junction does so between two lanes.
    second_lanes = {_lane(c, "from"): c.get("via", "") for c in connections}
    for turn in connections:
        tail, head, via = turn.get("from"), turn.get("to"), turn.get("via")
        lanes = [_lane(turn, "from"), _lane(turn, "to"), *([via] if via else [])]
        if tail in ends and head in ends and all(lane in lane_s for lane in lanes):
            seconds = lane_s[via] + lane_s.get(second_lanes.get(via, ""), 0) if via else 0
            draft.add_edge(ends[tail][1], ends[head][0], seconds=seconds, has_kerb=False)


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
    """Without the height, if there is one."""
    x, y, *_ = f"{text},".split(",")
    return number(x), number(y)
