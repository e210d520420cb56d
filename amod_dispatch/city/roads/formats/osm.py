"""Reads roads from OpenStreetMap XML, keeping only the ways that a car may use."""

from itertools import pairwise
from pathlib import Path

from amod_dispatch.city.projection import DEGREES
from amod_dispatch.city.roads.builder import MOST_EDGES, NetworkBuilder, speed_limit_m_per_s
from amod_dispatch.errors import InputError
from amod_dispatch.io.cells import is_true, number
from amod_dispatch.io.xml_files import xml_elements

_ROADS = {
    *("motorway", "trunk", "primary", "secondary", "tertiary"),
    *("unclassified", "residential", "living_street", "service", "road"),
}
_ACCESS_KEYS = ("taxi", "motorcar", "motor_vehicle", "vehicle", "access")
"""The tags that may close a way to taxis. The first that a way has decides."""
_CLOSED = {"no", "private", "agricultural", "forestry", "delivery", "emergency", "military"}


def read(path: Path, *_: object) -> NetworkBuilder:
    # The ways come first, since most nodes belong to buildings.
    ways, edges = [], 0
    for way in xml_elements(path, ("way",)):
        tags = {tag.get("k", ""): tag.get("v", "") for tag in way.iter("tag")}
        if _is_drivable(tags) and way.get("action") != "delete" and way.get("visible") != "false":
            nodes = [node.get("ref") for node in way.iter("nd")]
            ways.append((nodes, _directions(tags), speed_limit_m_per_s(tags.get("maxspeed", ""))))
            if (edges := edges + len(nodes)) > MOST_EDGES:
                raise InputError(f"over the limit of {MOST_EDGES:,} edges")

    builder, used = NetworkBuilder(), {node for nodes, _, _ in ways for node in nodes}
    builder.crs = DEGREES
    for node in xml_elements(path, ("node",)):
        if node.get("id") in used and "lat" in node.attrib:
            builder.add_node(
                node.get("id"), (number(node.get("lon", "")), number(node.attrib["lat"]))
            )
    for nodes, directions, limit_m_per_s in ways:
        # An extract lacks the nodes beyond its border.
        for pair in (pair for pair in pairwise(nodes) if all(node in builder for node in pair)):
            for direction in directions:
                builder.add_edge(*pair[::direction], limit_m_per_s=limit_m_per_s)
    return builder


def _is_drivable(tags: dict[str, str]) -> bool:
    access = next((tags[key] for key in _ACCESS_KEYS if key in tags), "yes")
    return (
        tags.get("highway", "").removesuffix("_link") in _ROADS
        and access not in _CLOSED
        and tags.get("area") != "yes"
        and tags.get("service") != "emergency_access"
        and tags.get("oneway") != "reversible"
    )


def _directions(tags: dict[str, str]) -> tuple[int, ...]:
    is_implied = tags["highway"] == "motorway" or tags.get("junction") in ("roundabout", "circular")
    oneway = tags.get("oneway", "yes" if is_implied else "no")
    if oneway in ("-1", "reverse"):
        return (-1,)
    return (1,) if is_true(oneway) else (1, -1)
