"""Reads roads from a MATSim network, of either version of its DTD."""

import math
import re
from array import array
from pathlib import Path
from statistics import median
from xml.etree.ElementTree import Element

from amod_dispatch.arrays import Point
from amod_dispatch.city.projection import DEGREES
from amod_dispatch.city.roads.builder import MOST_NODES, NetworkBuilder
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


def read(path: Path, *_: object) -> NetworkBuilder:
    builder, stated = NetworkBuilder(), ""
    nodes: dict[str, Point] = {}
    m_per_unit = array("d")
    """Each link's length over the distance between its nodes' coordinates."""
    for element in xml_elements(path, ("attribute", "node", "link")):
        if element.tag == "node":
            _add_node(nodes, element)
        elif element.tag == "attribute":
            if element.get("name") == "coordinateReferenceSystem":
                stated = (element.text or "").strip()
        elif _TAXI_MODE.search(element.get("modes", "car")) and _figure(element, "freespeed"):
            drawn = _add_link(builder, nodes, element)
            if drawn > 0:
                m_per_unit.append(_figure(element, "length") / drawn)
    if not builder.has_edges:
        raise InputError("it has no link whose modes include car, taxi or drt")
    builder.crs = _projection(stated)
    if not builder.crs and m_per_unit and (abs(builder.coordinates) <= [180, 90]).all():
        # Such small coordinates may be degrees or metres, and the links' lengths tell which.
        is_in_degrees = median(m_per_unit) > _LEAST_M_PER_DEGREE
        builder.crs, builder.is_in_map_frame = DEGREES if is_in_degrees else None, not is_in_degrees
    return builder


def _add_node(nodes: dict[str, Point], node: Element) -> None:
    name, point = node.get("id", ""), (number(node.get("x", "")), number(node.get("y", "")))
    if nodes.setdefault(name, point) is not point:
        raise InputError(f"node {name!r:.40} is listed twice")
    if len(nodes) > MOST_NODES:
        raise InputError(f"over the limit of {MOST_NODES:,} nodes")


def _add_link(builder: NetworkBuilder, nodes: dict[str, Point], link: Element) -> float:
    """Adds a link, and returns the distance between its nodes' coordinates.

    Its nodes are added with it, so that those of railways do not widen the scenario's area.
    """
    tail, head = link.get("from", ""), link.get("to", "")
    for node in (tail, head):
        if node in nodes:
            builder.add_node(node, nodes[node])
    builder.add_edge(tail, head, seconds=_figure(link, "length") / _figure(link, "freespeed"))
    return math.dist(nodes[tail], nodes[head])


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
