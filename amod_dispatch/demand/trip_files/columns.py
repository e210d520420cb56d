"""Finds a trip file's columns, by the names that public data sets give them or by option."""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum
from itertools import product

from amod_dispatch.demand.trip_files.timestamps import is_timestamp
from amod_dispatch.errors import InputError, unknown
from amod_dispatch.io.cells import number
from amod_dispatch.io.read_tables import find_columns, name_key
from amod_dispatch.settings import Settings


class Ends(Enum):
    """How a file says where trips start and end. Each value lists the parts of one end."""

    DEGREES = ("lon", "lat")
    METRES = ("x", "y")
    POINTS = ("point",)
    ROUTE = ("route",)
    ZONES = ("zone",)
    NODES = ("node",)

    @property
    def roles(self) -> list[str]:
        if self is Ends.ROUTE:
            return ["route"]
        return [f"{end}_{part}" for end, part in product(("pickup", "dropoff"), self.value)]


_ENDS = {
    "pickup": (
        *("pickup", "pu", "start", "origin", "pickup_centroid", "from", "orig", "o", "src"),
        *("start_station", "begin_trip", "source"),
    ),
    "dropoff": (
        *("dropoff", "do", "end", "destination", "dropoff_centroid", "to", "dest", "d", "dst"),
        *("end_station", "target"),
    ),
}
_PARTS = {
    "lon": ("longitude", "lon", "lng", "long"),
    "lat": ("latitude", "lat"),
    "x": ("x", "x_m"),
    "y": ("y", "y_m"),
    "point": ("location", "point", "geometry"),
    "zone": ("location_id", "zone_id", "zone", "community_area", "census_tract", "taz"),
    "node": ("node", "node_id", "node_index", "nid", "osmid", ""),
}
_TIMES = ("datetime", "timestamp", "time", "date")
_DATE_WORD = re.compile(r"(?:(?<![A-Za-z])(?i:date|day)|Date|Day)(?![a-z])")
_UNITS = ("s", "sec", "seconds", "min", "mins", "minutes", "ms", "h", "hours")


def _names(prefixes: Sequence[str], suffixes: Sequence[str]) -> list[str]:
    return [prefix + suffix for suffix, prefix in product(suffixes, prefixes)]


def _with_units(*names: str) -> list[str]:
    return _names(names, ("", *_UNITS))


ROLES = {
    "earliest_pickup_time": ["earliest_pickup_time", "earliest_departure_time"],
    "request_time": [
        *_names(["request"], _TIMES),
        *("requested_at", "requested_s", "rq_time", "submission_time", "treq"),
        *_with_units("request_time"),
    ],
    "pickup_time": [
        *_names(["pickup", "tpep_pickup", "lpep_pickup", "trip_pickup", "trip_start"], _TIMES),
        *_names(["start", "departure", ""], _TIMES[:3]),
        *("started_at", "begin_trip_time", "ptime"),
        *_with_units("time", "pickup_time", "start_time", "departure_time", "dep_time"),
        *_names(["start", "departure", ""], ["date"]),
    ],
    "dropoff_time": [
        *_names(["dropoff", "tpep_dropoff", "lpep_dropoff", "trip_dropoff"], _TIMES[:3]),
        *_names(["trip_end", "end", "stop", "arrival"], _TIMES[:3]),
        *("ended_at", "end_date"),
    ],
    "duration_s": [
        *("trip_seconds", "trip_time_in_secs", "trip_minutes"),
        *_with_units("trip_time", "trip_duration", "duration", "ride_duration"),
        *_with_units("in_vehicle_travel_time", "travel_time", "trav_time"),
        *("ttrav", "ride_length"),
    ],
    "date": _names(["request", "pickup", "trip_start", "start", "trip", ""], ["date"]),
    "id": [
        *_names(["request", "trip", "ride", "booking", "order", "rental", ""], ["id"]),
        *("unique_key", "person_id", "pax_id"),
    ],
    **{
        f"{end}_{part}": _names(_ENDS[end], _PARTS[part]) + _names(_PARTS[part], _ENDS[end])
        for end, part in product(_ENDS, _PARTS)
    },
    "route": ["polyline", "route_geometry", "geometry"],
}
"""The names that a column may have, by its role, with the likeliest first."""
_TIME_ROLES = "earliest_pickup_time", "request_time", "pickup_time"
"""The roles that may say when a rider's wait starts, with the truest first."""


@dataclass(frozen=True)
class Layout:
    """Which of a trip file's columns hold what."""

    header: Sequence[str]
    where: Mapping[str, int]
    """The position of the column for each role, such as `pickup_time`, that the file has."""
    ends: Ends
    end_columns: Sequence[int]
    """The positions of the ends' columns. Zones may have several pairs, to choose from by id."""
    date_columns: Mapping[str, int]
    """The position of the column that dates each role's time, if that has no date of its own."""
    without_thousands: Callable[[str], str] = str
    """Takes the file's thousands marks out of a number."""

    @property
    def time_roles(self) -> list[str]:
        return [role for role in _TIME_ROLES if role in self.where]

    @property
    def columns(self) -> set[int]:
        """The positions of all the columns that may be read."""
        return {*self.where.values(), *self.end_columns, *self.date_columns.values()}

    @property
    def date_like_names(self) -> list[str]:
        """The names of the columns that are not read, and may say on which day a trip is."""
        unread = (name.strip() for k, name in enumerate(self.header) if k not in self.columns)
        return [name for name in unread if _DATE_WORD.search(name)]

    def name(self, role: str) -> str:
        return self.header[self.where[role]].strip()

    def end_names(self) -> str:
        return ", ".join(map(self.name, self.ends.roles))


def find_layout(header: Sequence[str], settings: Settings) -> Layout:
    """Finds the columns of a trip's time and ends in a header, or says which are missing."""
    where, chosen = find_columns(header, ROLES), {}
    for role, name in settings.columns:
        if role not in ROLES:
            raise InputError(f"--columns: {unknown('role', role, ROLES)}")
        chosen[role] = _column(header, name)
    if chosen_times := [k for k, role in enumerate(_TIME_ROLES) if role in chosen]:
        where = {
            r: column for r, column in where.items() if r not in _TIME_ROLES[: chosen_times[0]]
        }
    if settings.zones:
        # A column that is called just `origin` holds whichever kind of id the options provide.
        nodes_and_zones = zip(Ends.NODES.roles, Ends.ZONES.roles, strict=True)
        where = {zone: where[node] for node, zone in nodes_and_zones if node in where} | where
    where |= chosen

    def missing(ends: Ends) -> list[str]:
        time = [] if where.keys() & _TIME_ROLES else ["pickup_time"]
        return time + [role for role in ends.roles if role not in where]

    kinds = _kinds_to_try(where, chosen, settings)
    for ends in kinds:
        if not missing(ends):
            columns = [where[role] for role in ends.roles]
            if ends is Ends.ZONES and chosen.keys().isdisjoint(ends.roles):
                columns += _other_zone_columns(header, columns)
            return Layout(header, where, ends, columns, _date_columns(header, where, chosen))
    lacking = missing(max(kinds, key=lambda ends: len(where.keys() & ends.roles)))
    raise InputError(
        f"the header has no column for {', '.join(lacking)}; if it is under another name, say "
        f"which with --columns {lacking[0]}=NAME"
    )


def column_names(cells: list[str], settings: Settings) -> list[str]:
    """The header that a line gives a trip file: its cells, or numbers if the line is a trip."""
    is_trip = _time_column(cells) is not None
    if is_trip and not settings.columns:
        raise _no_header(cells)
    by_number = settings.columns and all(name.isdecimal() for _, name in settings.columns)
    is_trip = is_trip or bool(by_number and _is_numeric_row(cells))
    header = [f"column {k + 1}" for k in range(len(cells))] if is_trip else cells
    return list(find_layout(header, settings).header)


def _is_numeric_row(cells: Sequence[str]) -> bool:
    """Whether most of a line is numbers, other than pandas' header of 0, 1, 2 and so on."""
    numbers = [value for value in map(number, cells) if not math.isnan(value)]
    return 2 * len(numbers) > len(cells) and numbers != list(range(len(numbers)))


def _kinds_to_try(
    where: Mapping[str, int], chosen: Mapping[str, int], settings: Settings
) -> list[Ends]:
    """The kinds of end, with those that the options name or imply first."""
    in_metres = settings.coordinates == "metres"
    first = Ends.ZONES if settings.zones else Ends.METRES if in_metres else Ends.DEGREES
    kinds = sorted(Ends, key=lambda ends: (chosen.keys().isdisjoint(ends.roles), ends != first))
    # Beside some coordinates, `start` and `end` are more likely names of places than ids.
    has_coordinates = where.keys() & {*Ends.DEGREES.roles, *Ends.METRES.roles}
    if has_coordinates and kinds[0] is not Ends.NODES:
        kinds.remove(Ends.NODES)
    return kinds


def _date_columns(
    header: Sequence[str], where: Mapping[str, int], chosen: Mapping[str, int]
) -> dict[str, int]:
    """Pairs each time with the date that is named like it, such as `dep_date`, or else any."""
    pairs = {}
    for role in where.keys() & {*_TIME_ROLES, "dropoff_time"}:
        own = name_key(header[where[role]]).replace("time", "date")
        named_alike = find_columns(header, {"date": [own]})
        found = (source.get("date") for source in (chosen, named_alike, where))
        if (column := next((k for k in found if k not in (None, where[role])), None)) is not None:
            pairs[role] = column
    return pairs


def _other_zone_columns(header: Sequence[str], first: Sequence[int]) -> list[int]:
    """The further pairs of zone columns. Chicago gives both community areas and census tracts."""
    pairs = (
        list(find_columns(header, {end: _names(_ENDS[end], [part]) for end in _ENDS}).values())
        for part in _PARTS["zone"]
    )
    return [column for pair in pairs if len(pair) == 2 and pair != first for column in pair]


def _column(header: Sequence[str], name: str) -> int:
    names = [name_key(cell) for cell in header]
    if name_key(name) in names:
        return names.index(name_key(name))
    if name.isdecimal() and 1 <= int(name[:9]) <= len(header):
        return int(name[:9]) - 1
    raise InputError(f"--columns: {unknown('column', name, [c.strip()[:40] for c in header[:99]])}")


def _time_column(cells: Sequence[str]) -> int | None:
    return next((k for k, cell in enumerate(cells) if is_timestamp(cell)), None)


def _no_header(cells: Sequence[str]) -> InputError:
    """The error for a missing header, with a guess at `--columns` from the first row's cells."""
    exact = [
        column + 1
        for column, cell in enumerate(cells)
        if math.isfinite(value := number(cell)) and value != round(value, 2)
    ]
    ends = exact[:4] if len(exact) >= 4 else ["N"] * 4
    columns = zip(
        ["pickup_time", *Ends.DEGREES.roles], [(_time_column(cells) or 0) + 1, *ends], strict=True
    )
    return InputError(
        "there is no header; number the columns from 1, as in --columns "
        + ",".join(f"{role}={column}" for role, column in columns)
    )
