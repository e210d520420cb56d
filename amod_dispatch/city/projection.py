"""Brings projected coordinates back to longitude and latitude."""

from functools import lru_cache
from typing import Any

import numpy as np

from amod_dispatch.arrays import Points
from amod_dispatch.errors import InputError, needs_extra

DEGREES = "EPSG:4326"
_ROUNDING_DEG = 1e-9
_NAMES_FOR_DEGREES = ("epsg:4326", "epsg::4326", "crs84")


def in_degrees(coordinates: Points, crs: str) -> Points:
    """Converts from any projection that PROJ knows to degrees. Impossible points become inf."""
    if crs.strip().lower().endswith(_NAMES_FOR_DEGREES):
        return coordinates
    # pyproj takes an array of one point for a scalar.
    xs, ys = np.vstack([coordinates, np.zeros((2, 2))]).T
    degrees = np.column_stack(_transformer(crs).transform(xs, ys))[:-2]
    # On the date line, rounding may leave a longitude a hair beyond 180 degrees.
    is_on_line = np.abs(np.abs(degrees[:, 0]) - 180) < _ROUNDING_DEG
    degrees[is_on_line, 0] = degrees[is_on_line, 0].clip(-180, 180)
    return degrees


@lru_cache(maxsize=128)  # Making one takes a search of PROJ's database.
def _transformer(crs: str) -> Any:
    with needs_extra("geo", "reading projected coordinates"):
        import pyproj
    try:
        return pyproj.Transformer.from_crs(crs, DEGREES, always_xy=True)
    except (pyproj.exceptions.ProjError, ValueError):
        raise InputError(
            f"unknown projection {crs!r:.60}; expected one such as EPSG:3857"
        ) from None


def to_scenario_coordinates(
    coordinates: Points, stated: str | None, crs: str | None, in_metres: bool
) -> Points:
    """Converts a file's coordinates to degrees, or leaves them be if the scenario is in metres.

    `stated` is the file's own projection, and `crs` the one to assume for values that cannot be
    degrees.
    """
    if in_metres:
        if stated and stated.lower().endswith(_NAMES_FOR_DEGREES):
            raise InputError("it is in longitude and latitude; use --coordinates degrees")
        return coordinates
    for projection in (stated or DEGREES, crs):
        if projection and (np.abs(found := in_degrees(coordinates, projection)) <= [180, 90]).all():
            return found
    raise InputError(
        "its positions are not longitude and latitude; name their projection with --crs, or use "
        "--coordinates metres"
    )
