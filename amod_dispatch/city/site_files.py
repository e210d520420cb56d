"""Reads lists of stops, and outlines of service areas."""

import math
from collections import defaultdict
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from amod_dispatch.arrays import Floats, Point, Points, as_points
from amod_dispatch.city.projection import DEGREES
from amod_dispatch.city.shapes import is_shape_file, read_features
from amod_dispatch.errors import InputError, located
from amod_dispatch.io.cells import is_total, number
from amod_dispatch.io.read_tables import read_records

MOST_STOPS = 100_000
_COLUMNS = {
    "lon": ("lon", "longitude", "lng", "stop_lon"),
    "lat": ("lat", "latitude", "stop_lat"),
    "x": ("x",),
    "y": ("y",),
    "berth_of": ("berth_of",),
    "label": ("name", "stop_name", "stop", "id", "stop_id", "label"),
    **{name: (name,) for name in ("heading_deg", "heading", "bearing", "yaw_rad", "yaw")},
}


class Places(NamedTuple):
    """The points that a file lists, in its own coordinates, with its projection if it has one."""

    coordinates: Points
    crs: str | None
    heading_rad: Floats
    """Each place's heading, anticlockwise from east, or NaN."""
    berth_of: tuple[str, ...] = ()
    """The name of each place's stop. Places with the same name are the berths of one stop."""


def read_stops(path: Path) -> Places:
    rows: list[tuple[float, float, float]] = []
    berth_of: list[str] = []
    if is_shape_file(path):
        features, crs = read_features(path)
        for feature in (feature for feature in features if feature.kind.endswith("Point")):
            heading_rad = _heading_rad(feature.properties)
            rows += [(x, y, heading_rad) for part in feature.parts for x, y in part]
            berth_of += [_berth_of(feature.properties)] * (len(rows) - len(berth_of))
    else:
        crs = None
        for line, stop in read_records(path, _COLUMNS, [("lon", "lat"), ("x", "y")]):
            crs, axes = (DEGREES, ("lon", "lat")) if "lat" in stop else (None, ("x", "y"))
            if _is_row_of_totals(stop, axes[0], rows):
                continue
            with located(f"line {line}"):
                x, y = (_finite(stop.get(axis, ""), axis) for axis in axes)
                rows.append((x, y, _heading_rad(stop)))
                berth_of.append(_berth_of(stop))
            if len(rows) > MOST_STOPS:
                break
    if not 0 < len(rows) <= MOST_STOPS:
        raise InputError(f"expected 1 to {MOST_STOPS:,} stops")
    table = np.array(rows)
    return Places(table[:, :2], crs, table[:, 2], tuple(berth_of))


def group_berths(
    places: Points, berth_of: tuple[str, ...], max_walk_m: float
) -> tuple[Points, dict[Point, tuple[Point, ...]]]:
    """Groups places into stops: each stop's first berth, and all berths of those with several."""
    groups: defaultdict[str | int, dict[Point, None]] = defaultdict(dict)
    for row, ((x, y), name) in enumerate(zip(places.tolist(), berth_of, strict=True)):
        groups[name or row][x, y] = None
    for stop, berths in groups.items():
        first, *others = berths
        if any(math.dist(first, other) > max_walk_m for other in others):
            raise InputError(
                f"the berths of {stop!r:.40} are over max_walk_m apart; leave berth_of empty for a "
                "stop with one berth"
            )
    stops = [tuple(berths) for berths in groups.values()]
    several = {berths[0]: berths for berths in stops if len(berths) > 1}
    return as_points([berths[0] for berths in stops]), several


def read_outline(path: Path) -> Places:
    """Reads a service area's border: a file's polygons as one line, or a table of corners."""
    if not is_shape_file(path):
        return read_stops(path)
    features, crs = read_features(path)
    rings = [ring for shape in features if shape.kind.endswith("Polygon") for ring in shape.parts]
    if not rings:
        raise InputError("it has no polygon")
    # The way from the first ring to each other one is taken twice, and so encloses nothing.
    line = np.vstack([[*ring, ring[0], rings[0][0]] for ring in rings])
    return Places(as_points(line), crs, np.zeros(0))


def _is_row_of_totals(
    stop: Mapping[str, str], x_axis: str, above: list[tuple[float, float, float]]
) -> bool:
    """Whether a row sums those above. Its label cannot tell, as a stop may be called Total."""
    if not any(map(is_total, stop.values())):
        return False
    x = number(stop.get(x_axis, ""))
    return math.isnan(x) or (len(above) > 1 and math.isclose(x, sum(row[0] for row in above)))


def _berth_of(stop: Mapping[str, Any]) -> str:
    name = stop.get("berth_of")
    return "" if name is None else str(name).strip().casefold()


def _heading_rad(stop: Mapping[str, Any]) -> float:
    for name in ("yaw_rad", "yaw", "heading_deg", "heading", "bearing"):
        if stop.get(name) is not None and (text := str(stop[name]).strip()):
            angle = _finite(text, name)
            if name.startswith("yaw") and abs(angle) > math.tau:
                raise InputError(f"{name} must be in radians, not {text:.40}")
            return math.remainder(angle if "yaw" in name else math.radians(90 - angle), math.tau)
    return math.nan


def _finite(text: str, name: str) -> float:
    if not abs(value := number(text)) < 1e8:
        raise InputError(f"{name}: expected a number, not {text!r:.40}")
    return value
