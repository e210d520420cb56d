"""Reads roads from GraphML, as OSMnx writes it."""

from pathlib import Path
from typing import Any

from amod_dispatch.city.roads.builder import NetworkBuilder
from amod_dispatch.city.roads.tags import allows_stopping, is_path, speed_limit_m_per_s
from amod_dispatch.io.cells import is_true, number, optional_number, wkt_points
from amod_dispatch.io.xml_files import xml_elements


def read(path: Path, *_: object) -> NetworkBuilder:
    builder, edges, is_directed = NetworkBuilder(), [], True
    names: dict[str | None, str] = {}
    for element in xml_elements(path, ("key", "node", "edge", "data"), openings=("graph",)):
        data = {names.get(item.get("key"), ""): item.text or "" for item in element}
        if element.tag == "key":
            names[element.get("id")] = element.get("attr.name", "").lower()
        elif element.tag == "graph":
            is_directed = element.get("edgedefault") != "undirected"
        elif element.tag == "data" and names.get(element.get("key")) == "crs":
            builder.crs = element.text
        elif element.tag == "node":
            x, y = data.get("x", data.get("lon", "")), data.get("y", data.get("lat", ""))
            builder.add_node(element.get("id"), (number(x), number(y)))
        elif element.tag == "edge":
            edges.append((element.get("source"), element.get("target"), data))
            # An edge may come before its nodes, but seldom does.
            if all(node in builder for node in edges[-1][:2]):
                _add_edge(builder, *edges.pop(), is_directed)
    for edge in edges:
        _add_edge(builder, *edge, is_directed)
    return builder


def _add_edge(
    builder: NetworkBuilder, tail: Any, head: Any, data: dict[str, str], is_directed: bool
) -> None:
    def figure(name: str) -> float:
        return optional_number(data.get(name, ""), f"the {name} of the edge from {tail!r:.40}")

    ways = [(tail, head)]
    if not is_directed and is_true(data.get("oneway", "")):
        ways = [(data.get("from", tail), data.get("to", head))]
    elif not is_directed:
        ways.append((head, tail))
    for way in ways:
        builder.add_edge(
            *way,
            bends=wkt_points(data.get("geometry", "")),
            seconds=figure("travel_time"),
            length_m=figure("length"),
            speed_m_per_s=figure("speed_kph") / 3.6,
            limit_m_per_s=speed_limit_m_per_s(data),
            allows_stopping=allows_stopping(data),
            is_path=is_path(data),
        )
