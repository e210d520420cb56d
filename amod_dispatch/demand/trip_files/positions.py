"""Brings the coordinates in a trip file into the scenario's, and checks that they are possible."""

from collections.abc import Callable

import numpy as np

from amod_dispatch.arrays import Bools, Points
from amod_dispatch.city.globe import looks_swapped, middle_of, position_text, wrapped
from amod_dispatch.city.projection import in_degrees
from amod_dispatch.demand.trip_files.columns import Ends, Layout
from amod_dispatch.demand.trip_files.trip_file import TripFile
from amod_dispatch.errors import InputError

_FARTHEST_M = 1e8
_LARGEST_MAP_M = 1e6
_SHORTEST_TRIP_M = 0.3
_SAME_CITY_DEGREES = 2.0
_NAME_THE_PROJECTION = "name their projection, such as --crs EPSG:3857 for Web Mercator"


def positions_in_metres(file: TripFile, layout: Layout) -> TripFile:
    """Checks the positions of a file that is in the map frame already."""
    if layout.ends is Ends.DEGREES:
        raise InputError("it has longitude and latitude; use --coordinates degrees")
    is_missing = ~(np.abs(file.columns["ends"]) < _FARTHEST_M).all(axis=1)
    file = file.skip(is_missing, "missing position", file.ends_text)
    trips = file.trips
    longest_m = np.abs(trips.destination - trips.origin).max()
    if 0 < longest_m < _SHORTEST_TRIP_M and _are_degrees(trips.ends).all():
        file = file.with_warning(
            f"no trip is longer than {_SHORTEST_TRIP_M:g} m; if its x and y are longitude and "
            "latitude, use --crs EPSG:4326 in place of --coordinates metres"
        )
    return file.with_reading(places=f"{layout.end_names()}, in metres")


def positions_in_degrees(file: TripFile, layout: Layout, crs: Callable[[], str | None]) -> TripFile:
    """Converts a file's positions to degrees. `crs` gives the projection to assume, if any."""
    ends = file.trips.ends
    is_blank = ~np.isfinite(ends).all(axis=1) | (np.abs(ends) < 1e-6).all(axis=1)
    given, unit = ends[~is_blank], "degrees"
    if layout.ends is not Ends.METRES:
        _check_axes(file, layout, given)
    if len(given) and (layout.ends is Ends.METRES or _are_degrees(given).mean() < 0.5):
        unit = crs() or _refuse_unknown_projection(given, layout)
        # A meter's zeros stay near zero when a file is projected, and are no less missing.
        ends = in_degrees(ends, unit)
        is_blank |= (np.abs(ends) < 1e-6).all(axis=1)
    is_missing = np.logical_or(*(is_blank | ~_are_degrees(ends)).reshape(2, -1))
    placed = file.with_ends(wrapped(np.where(np.isfinite(ends), ends, np.nan)))
    placed = placed.skip(is_missing, "missing position", file.ends_text)
    return placed.with_reading(places=f"{layout.end_names()}, in {unit}")


def with_swap_warning(file: TripFile, layout: Layout) -> TripFile:
    """Adds a warning if the trips are where few people live, and would not be with axes swapped."""
    middle = middle_of(file.trips.ends)
    if not looks_swapped(middle):
        return file
    return file.with_warning(
        f"longitude and latitude look swapped, as few people live near {position_text(middle)}"
        + _swap_advice(layout, Ends.DEGREES.roles)
    )


def _check_axes(file: TripFile, layout: Layout, given: Points) -> None:
    """Refuses positions that cannot be right unless longitude and latitude change places."""
    if len(given) and _are_degrees(given).mean() < 0.5 < _are_degrees(given[:, ::-1], 180).mean():
        raise InputError(
            f"latitudes such as {np.median(given[:, 1]):.5g} are out of range, and longitude and "
            f"latitude look swapped{_swap_advice(layout, Ends.DEGREES.roles)}"
        )
    origin, destination = file.trips.origin, file.trips.destination
    with np.errstate(invalid="ignore"):
        is_near, is_near_if_swapped = (
            np.abs(origin - end).max(axis=1) < _SAME_CITY_DEGREES
            for end in (destination, destination[:, ::-1])
        )
    if (is_near_if_swapped & ~is_near).mean() > 0.5:
        pickups = origin[is_near_if_swapped]
        wrong = 0 if looks_swapped(pickups[0]) or not _are_degrees(pickups)[0] else 2
        raise InputError(
            f"one end's longitude and latitude look swapped, as in {file.ends_text(0)}"
            + _swap_advice(layout, Ends.DEGREES.roles[wrong : wrong + 2])
        )


def _swap_advice(layout: Layout, roles: list[str]) -> str:
    """The option that exchanges each longitude's column among `roles` with its latitude's."""
    if layout.ends is not Ends.DEGREES:
        return "; x or longitude must come first"
    columns = (f"{role}={layout.where[roles[k ^ 1]] + 1}" for k, role in enumerate(roles))
    return f"; if so, use --columns {','.join(columns)}"


def _are_degrees(points: Points, most_longitude: float = 360) -> Bools:
    """Whether each point is in range. Some files count longitude eastwards all the way round."""
    longitude, latitude = points.T
    return (longitude >= -180) & (longitude <= most_longitude) & (np.abs(latitude) <= 90)


def _refuse_unknown_projection(ends: Points, layout: Layout) -> str:
    example = "{:.10g},{:.10g}".format(*ends[0])
    if layout.ends is Ends.DEGREES:
        raise InputError(
            f"positions such as {example} are out of range for degrees; {_NAME_THE_PROJECTION}"
        )
    if np.median(np.abs(ends).max(axis=1)) > _LARGEST_MAP_M:
        raise InputError(f"its x and y, such as {example}, are projected; {_NAME_THE_PROJECTION}")
    degrees = "for longitude and latitude use --crs EPSG:4326, " * bool(_are_degrees(ends).all())
    raise InputError(
        f"its positions are x and y, such as {example}; {degrees}for metres in the map frame use "
        f"--coordinates metres, or else {_NAME_THE_PROJECTION}"
    )
