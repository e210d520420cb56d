"""Reads roads from a table of nodes and a table of edges, side by side in one folder."""

import math
from pathlib import Path

import numpy as np

from amod_dispatch.arrays import Point
from amod_dispatch.city.projection import DEGREES
from amod_dispatch.city.roads.builder import NetworkBuilder
from amod_dispatch.errors import InputError, located
from amod_dispatch.io.cells import identifier, is_true, number, optional_number, wkt_points
from amod_dispatch.io.read_tables import read_records

_WORDS = "node", "edge"
_NODE_COLUMNS = {
    "id": ("id", "node_id", "node", "osmid", "node_index"),
    "lon": ("lon", "longitude", "lng", "long"),
    "lat": ("lat", "latitude"),
    "x": ("x", "pos_x", "x_coord"),
    "y": ("y", "pos_y", "y_coord"),
}
_EDGE_COLUMNS = {
    "from": ("from", "source", "u", "from_node", "from_node_id", "from_id", "start", "tail"),
    "to": ("to", "target", "v", "to_node", "to_node_id", "to_id", "end", "head", "sink"),
    "seconds": ("travel_time", "travel_time_s", "time_s", "seconds", "time", "mean_travel_time"),
    "length": ("length", "length_m", "distance", "distance_m"),
    "speed": ("speed_kph",),
    "oneway": ("oneway",),
    "geometry": ("geometry",),
}


def read(path: Path, near: Point | None, in_metres: bool) -> NetworkBuilder:
    """Reads the node and edge lists, given their folder or either file."""
    builder = NetworkBuilder()
    nodes, edges = _find(path, "node", "edge"), _find(path, "edge", "node")
    with located(nodes):
        _read_nodes(builder, nodes, near, in_metres)
    with located(edges):
        _read_edges(builder, edges)
    return builder


def lists_at(path: Path) -> list[Path]:
    """The files that may be node or edge lists, if `path` is a folder or is named like one."""
    if not (path.is_dir() or any(word in path.name.lower() for word in _WORDS)):
        return []
    return sorted({file for word in _WORDS for file in _named(word, _folder(path))})


def _folder(path: Path) -> Path:
    return path if path.is_dir() else path.parent


def _named(word: str, folder: Path) -> list[Path]:
    return sorted(file for file in folder.iterdir() if word in file.name.lower() and file.is_file())


def _find(path: Path, word: str, other: str) -> Path:
    folder = _folder(path)
    found = _named(word, folder)
    twins = [file for file in found if file.name.lower() == path.name.lower().replace(other, word)]
    if len(twins or found) != 1:
        raise InputError(
            "expected GraphML, OSM XML, a SUMO network, a Nav2 route graph, or node and edge "
            f"lists; {len(found)} files in {folder} have '{word}' in their name"
        )
    return (twins or found)[0]


def _read_nodes(builder: NetworkBuilder, path: Path, near: Point | None, in_metres: bool) -> None:
    needed = [("id", "lon", "lat"), ("id", "x", "y")]
    records = list(read_records(path, _NODE_COLUMNS, needed, headless=("id", "first", "second")))
    if not records:
        raise InputError("it lists no node")
    axes = next(axes for _, *axes in [*needed, ("", "first", "second")] if axes[0] in records[0][1])
    points = np.array([[number(record[axis]) for axis in axes] for _, record in records])
    if axes[0] == "lon":
        builder.crs = DEGREES
    elif axes[0] == "first" and not in_metres and _is_latitude_first(np.median(points, 0), near):
        points = points[:, ::-1]
        builder.assumptions.append(f"{path.name} is read as id, latitude, longitude")
    for (line, record), (x, y) in zip(records, points.tolist(), strict=True):
        with located(f"line {line}"):
            builder.add_node(identifier(record["id"]), (x, y))


def _is_latitude_first(middle: np.ndarray, near: Point | None) -> bool:
    if not np.abs(middle).max() <= 90:
        return bool(abs(middle[0]) <= 90)
    if near is None:
        raise InputError("either column could be the latitude; add a header such as id,lat,lon")
    return math.dist(middle[::-1], near) < math.dist(middle, near)


def _read_edges(builder: NetworkBuilder, path: Path) -> None:
    headless, assumption = ("from", "to", "third"), f"{path.name} is read as from, to, seconds"
    for line, edge in read_records(path, _EDGE_COLUMNS, [("from", "to")], headless):
        if "third" in edge:
            edge["seconds"] = edge["third"]
            if assumption not in builder.assumptions:
                builder.assumptions.append(assumption)
        ends = identifier(edge["from"]), identifier(edge["to"])
        is_one_way = is_true(edge.get("oneway", "").strip() or "yes")
        with located(f"line {line}"):
            seconds, length_m, speed_kph = (
                optional_number(edge.get(key, ""), key) for key in ("seconds", "length", "speed")
            )
            for way in [ends] if is_one_way else [ends, ends[::-1]]:
                builder.add_edge(
                    *way,
                    bends=wkt_points(edge.get("geometry", "")),
                    seconds=seconds,
                    length_m=length_m,
                    speed_m_per_s=speed_kph / 3.6,
                )
