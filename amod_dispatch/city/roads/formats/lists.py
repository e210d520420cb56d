"""Reads roads from a table of nodes and a table of edges, as FleetPy, OSMnx and GMNS have them."""

import math
import re
from collections.abc import Collection, Mapping
from contextlib import suppress
from itertools import chain
from pathlib import Path
from typing import NamedTuple

import numpy as np

from amod_dispatch.arrays import Floats, Point
from amod_dispatch.city.globe import looks_swapped
from amod_dispatch.city.projection import DEGREES
from amod_dispatch.city.roads import units
from amod_dispatch.city.roads.builder import NetworkBuilder
from amod_dispatch.city.roads.list_files import (
    FLEETPY_PROJECTION,
    GMNS_SETTINGS,
    find_list,
    lists_at,
)
from amod_dispatch.city.roads.tags import allows_stopping, is_path, speed_limit_m_per_s
from amod_dispatch.errors import InputError, located
from amod_dispatch.io.cells import (
    identifier,
    is_total,
    is_true,
    number,
    optional_number,
    wkt_points,
)
from amod_dispatch.io.files import read_text
from amod_dispatch.io.read_tables import read_records

_NODE_COLUMNS = {
    "id": ("id", "node_id", "node", "osmid", "node_index"),
    "lon": ("lon", "longitude", "lng", "long"),
    "lat": ("lat", "latitude"),
    "x": ("x", "pos_x", "x_coord"),
    "y": ("y", "pos_y", "y_coord"),
    "is_stop_only": ("is_stop_only",),
}
_UNIT_BY_TIME_COLUMN = {
    "travel_time": "",
    **units.named("travel_time", "time", among=units.S_BY_UNIT),
    "seconds": "s",
    "time": "",
    "mean_travel_time": "",
}
"""The columns that may hold an edge's time, the likeliest first, and the unit that each names."""
_UNIT_BY_LENGTH_COLUMN = {
    "length": "",
    **units.named("length", "distance", among=units.M_BY_UNIT),
    "distance": "",
}
_UNIT_BY_SPEED_COLUMN = units.named("speed", "free_speed", among=units.M_PER_S_BY_UNIT)
_FIGURES = *_UNIT_BY_TIME_COLUMN, *_UNIT_BY_LENGTH_COLUMN, *_UNIT_BY_SPEED_COLUMN, "free_speed"
_EDGE_COLUMNS = {
    "from": ("from", "source", "u", "from_node", "from_node_id", "from_id", "start", "tail"),
    "to": ("to", "target", "v", "to_node", "to_node_id", "to_id", "end", "head", "sink"),
    "oneway": ("oneway", "directed"),
    "highway": ("highway", "facility_type"),
    **{name: (name,) for name in (*_FIGURES, "allowed_uses", "geometry")},
    **{tag: (tag,) for tag in ("maxspeed", "tunnel", "motorroad")},
}
_UNNAMED_TIME = "the third column"
_CAR_USES = {"all", "auto", "car", "sov", "hov2", "taxi"}
"""GMNS's `allowed_uses` that admit a taxi."""
_REVERSED = {"-1", "-1.0", "reverse", "reversed"}
_TWO_WAY = {
    *("no", "false", "0", "0.0", "n", "f", "alternating", "reversible"),
    *("nan", "na", "n/a", "none", "null", "unknown"),
}
_GMNS_COLUMNS = {name: (name,) for name in ("crs", "speed", "long_length", "short_length")}
_NEAR_DEG = 2.0


class _Figure(NamedTuple):
    """The column that holds one figure of the edges. Its name is empty if there is none."""

    column: str = ""
    unit: str = ""
    scale: float = 1.0

    def of(self, edge: Mapping[str, str]) -> float:
        return optional_number(edge.get(self.column, ""), self.column) * self.scale


def read(path: Path, near: Point | None, in_metres: bool) -> NetworkBuilder:
    """Reads the node and edge lists, given their folder, either file, or a workbook of both."""
    builder = NetworkBuilder()
    nodes, edges = find_list(path, "node"), find_list(path, "edge")
    if path.is_dir() and len(lists_at(path)) > 2:
        builder.assumptions.append(f"read from {nodes.name} and {edges.name}")
    stated = _stated_beside(nodes)
    with located(nodes):
        _read_nodes(builder, nodes, stated.get("crs"), near, in_metres)
    with located(edges):
        _read_edges(builder, edges, stated)
    return builder


def _stated_beside(nodes: Path) -> dict[str, str]:
    """The projection and units that FleetPy or GMNS keep in a file beside the lists."""
    stated = {}
    if (path := nodes.with_name(FLEETPY_PROJECTION)).is_file():
        stated = {"crs": read_text(path, 100_000)}
    elif (path := nodes.with_name(GMNS_SETTINGS)).is_file():
        with suppress(InputError):  # Other programs have files of this name too.
            rows = read_records(path, _GMNS_COLUMNS, [("long_length",)])
            stated = next((row for _, row in rows), {})
    stated = {key: text.strip() for key, text in stated.items() if text.strip()}
    if stated.get("crs", "").isdecimal():
        stated["crs"] = f"EPSG:{stated['crs']}"
    return stated


def _read_nodes(
    builder: NetworkBuilder, path: Path, crs: str | None, near: Point | None, in_metres: bool
) -> None:
    pairs = [("lon", "lat"), ("x", "y")][:: -1 if in_metres else 1]
    needed = [("id", *pair) for pair in pairs]
    records = list(read_records(path, _NODE_COLUMNS, needed, headless=("id", "first", "second")))
    records = [(line, record) for line, record in records if not is_total(record["id"])]
    if not records:
        raise InputError("it lists no node")
    axes = next(pair for pair in [*pairs, ("first", "second")] if records[0][1].keys() >= {*pair})
    points = np.array([[number(record[axis]) for axis in axes] for _, record in records])
    middle = np.median(points, axis=0)
    may_be_degrees = bool(np.abs(middle).max() <= 180)
    builder.crs = DEGREES if axes[0] == "lon" and may_be_degrees else crs
    is_projected = builder.crs and not builder.crs.endswith("4326")
    if may_be_degrees and not (in_metres or is_projected):
        if _is_latitude_first(axes, middle, near):
            points, middle = points[:, ::-1], middle[::-1]
            swapped = "id, latitude, longitude" if axes[0] == "first" else "lon and lat swapped"
            builder.assumptions.append(f"{path.name} is read as {swapped}")
        _check_axes(builder, axes, middle, near)
    for (line, record), (x, y) in zip(records, points.tolist(), strict=True):
        with located(f"line {line}"):
            builder.add_node(identifier(record["id"]), (x, y))
    if stop_only := sum(is_true(record.get("is_stop_only", "")) for _, record in records):
        builder.assumptions.append(f"{stop_only:,} stop-only nodes may also be driven through")


def _is_latitude_first(axes: tuple[str, str], middle: Floats, near: Point | None) -> bool:
    if axes[0] == "x":
        return False
    if axes[0] == "lon" or np.abs(middle).max() > 90:
        return bool(abs(middle[0]) <= 90 < abs(middle[1]))
    if near is None and (looks_swapped(middle) or looks_swapped(middle[::-1])):
        return looks_swapped(middle)
    if near is None:
        raise InputError("either column could be the latitude; add a header such as id,lat,lon")
    return math.dist(middle[::-1], near) < math.dist(middle, near)


def _check_axes(
    builder: NetworkBuilder, axes: tuple[str, str], middle: Floats, near: Point | None
) -> None:
    """Refuses nodes that are in the scenario's area only with their axes swapped."""
    place = f"the nodes are at longitude {middle[0]:.1f}, latitude {middle[1]:.1f}"
    if near and math.dist(middle[::-1], near) < _NEAR_DEG < math.dist(middle, near) / 2:
        raise InputError(
            f"{place}, but the trips or area are at {near[0]:.1f}, {near[1]:.1f}: {axes[0]} and "
            f"{axes[1]} look swapped in one of them"
        )
    if looks_swapped(middle):
        builder.assumptions.append(f"{place}, where few live: {axes[0]} and {axes[1]} look swapped")


def _read_edges(builder: NetworkBuilder, path: Path, stated: Mapping[str, str]) -> None:
    records = read_records(path, _EDGE_COLUMNS, [("from", "to")], ("from", "to", _UNNAMED_TIME))
    if not (first := next(records, None)):
        return
    time, length, speed = _choose_figures(builder, path, first[1].keys(), stated)
    for line, edge in chain([first], records):
        uses = re.findall(r"\w+", edge.get("allowed_uses", "").lower())
        if is_total(edge["from"]) or (uses and _CAR_USES.isdisjoint(uses)):
            continue
        ends = identifier(edge["from"]), identifier(edge["to"])
        with located(f"line {line}"):
            for way in _directions(ends, edge.get("oneway", "")):
                builder.add_edge(
                    *way,
                    bends=wkt_points(edge.get("geometry", "")),
                    seconds=time.of(edge),
                    length_m=length.of(edge),
                    speed_m_per_s=speed.of(edge),
                    limit_m_per_s=speed_limit_m_per_s(edge),
                    allows_stopping=allows_stopping(edge),
                    is_path=is_path(edge),
                )


def _directions(ends: tuple[str, str], oneway: str) -> list[tuple[str, str]]:
    """An edge's tail and head in each direction that its `oneway` cell leaves open."""
    text, back = oneway.strip().lower(), (ends[1], ends[0])
    if not text or is_true(text):
        return [ends]
    if text in _REVERSED:
        return [back]
    # OSMnx lists the values of the ways that it has joined.
    if text in _TWO_WAY or text.startswith("["):
        return [ends, back]
    raise InputError(f"oneway: expected true, false or -1, not {oneway.strip()!r:.40}")


def _choose_figures(
    builder: NetworkBuilder, path: Path, columns: Collection[str], stated: Mapping[str, str]
) -> tuple[_Figure, _Figure, _Figure]:
    """Chooses the columns of time, length and speed, and tells `builder` which name no unit."""

    def choose(unit_by_column: Mapping[str, str], scales: Mapping[str, float]) -> _Figure:
        found = ((column, unit) for column, unit in unit_by_column.items() if column in columns)
        column, unit = next(found, ("", ""))
        return _Figure(column, unit, scales.get(unit, 1.0))

    time = choose(_UNIT_BY_TIME_COLUMN | {_UNNAMED_TIME: ""}, units.S_BY_UNIT)
    length = choose(_UNIT_BY_LENGTH_COLUMN, units.M_BY_UNIT)
    gmns = {key: units.abbreviation(text) for key, text in stated.items()}
    gmns_speed = {"free_speed": gmns["speed"]} if gmns.get("speed") in units.M_PER_S_BY_UNIT else {}
    speed = choose(_UNIT_BY_SPEED_COLUMN | gmns_speed, units.M_PER_S_BY_UNIT)
    if time.column == _UNNAMED_TIME:
        builder.assumptions.append(f"{path.name} is read as from, to, seconds")
    if "free_speed" in columns and not (time.column or speed.column):
        builder.assumptions.append("free_speed is not used: name it speed_kph or speed_mph")
    builder.unitless = units.UnitlessColumns(
        time="" if time.unit else time.column,
        length="" if length.unit else length.column,
        may_be_feet="ft" in gmns.values(),
    )
    return time, length, speed
