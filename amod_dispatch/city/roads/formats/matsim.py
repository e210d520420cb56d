"""Reads roads from a MATSim network, of either version of its DTD."""

import json
import math
import re
from pathlib import Path
from typing import NamedTuple
from xml.etree.ElementTree import Element

from amod_dispatch.arrays import Point
from amod_dispatch.city.projection import DEGREES
from amod_dispatch.city.roads.builder import MOST_NODES, NetworkBuilder
from amod_dispatch.city.roads.tags import allows_stopping
from amod_dispatch.errors import InputError
from amod_dispatch.io.cells import number
from amod_dispatch.io.xml_files import xml_elements

_TAXI_MODE = re.compile(r"(?i)(^|,)\s*(car|av|(taxi|drt)[^,]*)\s*(,|$)")
"""Matches a link's `modes` if a taxi may use it. Each service has its own, such as `drt_north`."""
_EPSG_BY_NAME = {
    "WGS84": 4326,
    "CH1903_LV03": 21781,
    "CH1903_LV03_GT": 21781,
    "CH1903_LV03_Plus": 2056,
    "CH1903_LV03_Plus_GT": 2056,
    "DHDN_GK4": 31468,
    "GK4": 31468,
    "DHDN_SoldnerBerlin": 3068,
    "EPSG5514_KROVAK": 5514,
    "NAD83_UTM17N": 26917,
    "WGS84_SVY21": 3414,
    "WGS84_TM": 3414,
}
"""The projections that MATSim's TransformationFactory has its own names for, besides UTM's."""
_LEAST_M_PER_DEGREE = 10_000


class _Link(NamedTuple):
    tail: str
    head: str
    length_m: float
    banned_next: str
    """Its `disallowedNextLinks`: for each mode, the runs of links that may not follow, as JSON."""


def read(path: Path, *_: object) -> NetworkBuilder:
    builder, stated = NetworkBuilder(), ""
    nodes: dict[str, Point] = {}
    links: dict[str, _Link] = {}
    for element in xml_elements(path, ("attribute", "node", "link")):
        if element.tag == "node":
            _add_node(nodes, element)
        elif element.tag == "attribute":
            if element.get("name") == "coordinateReferenceSystem":
                stated = (element.text or "").strip()
        elif _TAXI_MODE.search(element.get("modes", "car")) and _figure(element, "freespeed"):
            links[element.get("id", "")] = _add_link(builder, nodes, element)
    if not links:
        raise InputError("it has no link whose modes include car, taxi or drt")
    _ban_turns(builder, links)
    builder.crs = _projection(stated)
    if not builder.crs and (abs(builder.coordinates) <= [180, 90]).all():
        # Such small coordinates may be degrees or metres, and the links' lengths tell which.
        drawn = sum(math.dist(nodes[link.tail], nodes[link.head]) for link in links.values())
        if sum(link.length_m for link in links.values()) > _LEAST_M_PER_DEGREE * drawn:
            builder.crs = DEGREES
        else:
            builder.is_in_map_frame = True
    return builder


def _add_node(nodes: dict[str, Point], node: Element) -> None:
    name, point = node.get("id", ""), (number(node.get("x", "")), number(node.get("y", "")))
    if nodes.setdefault(name, point) is not point:
        raise InputError(f"node {name!r:.40} is listed twice")
    if len(nodes) > MOST_NODES:
        raise InputError(f"over the limit of {MOST_NODES:,} nodes")


def _add_link(builder: NetworkBuilder, nodes: dict[str, Point], link: Element) -> _Link:
    """Adds a link with its nodes. Those of railways are left out, as they would widen the area."""
    tail, head, length_m = link.get("from", ""), link.get("to", ""), _figure(link, "length")
    for node in (tail, head):
        if node in nodes:
            builder.add_node(node, nodes[node])
    # The converters from OpenStreetMap keep a way's tags, each under names of its own.
    tags = {
        attribute.get("name", "").removeprefix("osm:way:"): attribute.text or ""
        for attribute in link.iter("attribute")
    }
    tags.setdefault("highway", tags.get("type", link.get("type", "")).replace("highway.", ""))
    seconds = length_m / _figure(link, "freespeed")
    builder.add_edge(tail, head, seconds=seconds, allows_stopping=allows_stopping(tags))
    return _Link(tail, head, length_m, tags.get("disallowedNextLinks", ""))


def _ban_turns(builder: NetworkBuilder, links: dict[str, _Link]) -> None:
    for name, link in links.items():
        for run in _banned_runs(name, link.banned_next) if link.banned_next else ():
            if run and all(following in links for following in run):
                heads = [links[following].head for following in run]
                builder.add_restriction([link.tail, link.head, *heads], is_mandatory=False)


def _banned_runs(name: str, text: str) -> list[list[str]]:
    """The runs of links that a taxi may not take after a link. A car's hold if it has none."""
    try:
        by_mode = json.loads(text)
        modes = [mode for mode in by_mode if mode != "car" and _TAXI_MODE.search(mode)] or ["car"]
        return [list(map(str, run)) for mode in modes for run in by_mode.get(mode, [])]
    except (AttributeError, RecursionError, TypeError, ValueError):
        raise InputError(f"link {name!r:.40} has no usable disallowedNextLinks") from None


def _figure(link: Element, key: str) -> float:
    """A link's length or freespeed. A freespeed may be Infinity, or zero on a closed link."""
    value = number(text := link.get(key, ""))
    if not value >= 0 or (math.isinf(value) and key == "length"):
        raise InputError(f"link {link.get('id')!r:.40} has no usable {key}: {text!r:.40}")
    return value


def _projection(stated: str) -> str | None:
    """A projection as PROJ names it. Atlantis, MATSim's default, says nothing of the place."""
    if utm := re.fullmatch(r"WGS84_UTM(\d\d)([NS])", stated):
        return f"EPSG:32{6 if utm[2] == 'N' else 7}{utm[1]}"
    if stated in _EPSG_BY_NAME:
        return f"EPSG:{_EPSG_BY_NAME[stated]}"
    return None if re.fullmatch(r"\w*", stated) else stated
