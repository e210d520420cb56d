"""Finds a trip file's columns, by the names that public data sets give them or by option."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum
from itertools import product

from amod_dispatch.demand.timestamps import Timestamps
from amod_dispatch.errors import InputError, unknown
from amod_dispatch.io.cells import number
from amod_dispatch.io.read_tables import find_columns, name_key


class Ends(Enum):
    """How a file says where trips start and end. Each value lists the parts of one end."""

    DEGREES = ("lon", "lat")
    METRES = ("x", "y")
    POINTS = ("point",)
    ZONES = ("zone",)

    @property
    def roles(self) -> list[str]:
        return [f"{end}_{part}" for end, part in product(("pickup", "dropoff"), self.value)]


_ENDS = {
    "pickup": ("pickup", "pu", "start", "origin", "pickup_centroid", "from", "orig", "o", "src"),
    "dropoff": (
        "dropoff",
        "do",
        "end",
        "destination",
        "dropoff_centroid",
        "to",
        "dest",
        "d",
        "dst",
    ),
}
_PARTS = {
    "lon": ("longitude", "lon", "lng", "long"),
    "lat": ("latitude", "lat"),
    "x": ("x", "x_m"),
    "y": ("y", "y_m"),
    "point": ("location", "point", "geometry"),
    "zone": ("location_id", "zone_id", "zone", "community_area", "census_tract", "taz"),
}
_TIMES = ("datetime", "timestamp", "time", "date")


def _names(prefixes: Sequence[str], suffixes: Sequence[str]) -> list[str]:
    return [prefix + suffix for suffix, prefix in product(suffixes, prefixes)]


ROLES = {
    "request_time": [*_names(["request"], _TIMES), "requested_at", "requested_s"],
    "pickup_time": [
        *_names(["pickup", "tpep_pickup", "lpep_pickup", "trip_pickup", "trip_start"], _TIMES),
        *_names(["start", "departure", ""], _TIMES),
        *("started_at", "time_s"),
    ],
    "dropoff_time": _names(
        ["dropoff", "tpep_dropoff", "lpep_dropoff", "trip_dropoff", "trip_end", "end"], _TIMES[:3]
    ),
    "duration_s": ["trip_seconds", "trip_time_in_secs", "trip_time", "trip_duration", "duration_s"],
    "date": _names(["request", "pickup", "trip_start", "start", "trip", ""], ["date"]),
    **{
        f"{end}_{part}": _names(_ENDS[end], _PARTS[part]) + _names(_PARTS[part], _ENDS[end])
        for end, part in product(_ENDS, _PARTS)
    },
}
"""The names that a column may have, by its role, with the likeliest first."""


@dataclass(frozen=True)
class Layout:
    """Which of a trip file's columns hold what."""

    header: Sequence[str]
    where: Mapping[str, int]
    """The position of the column for each role, such as `pickup_time`, that the file has."""
    ends: Ends
    without_thousands: Callable[[str], str] = str
    """Takes the file's thousands marks out of a number."""

    @property
    def time_roles(self) -> list[str]:
        """The file's time columns, by role. The request's comes first, as the wait starts then."""
        return [role for role in ("request_time", "pickup_time") if role in self.where]

    def name(self, role: str) -> str:
        return self.header[self.where[role]].strip()

    def __str__(self) -> str:
        ends = ", ".join(map(self.name, self.ends.roles))
        return f"time from {self.name(self.time_roles[0])}; places from {ends}"


def find_layout(header: Sequence[str], named: Mapping[str, str], first: Ends) -> Layout:
    """Finds the columns of a trip's time and ends in a header, or says which are missing.

    `named` gives roles their column's name or number. `first` is the kind of end to prefer.
    """
    where, chosen = find_columns(header, ROLES), {}
    for role, name in named.items():
        if role not in ROLES:
            raise InputError(f"--columns: {unknown('role', role, ROLES)}")
        chosen[role] = _column(header, name)
    if "pickup_time" in chosen:
        where.pop("request_time", None)
    where |= chosen
    kinds = sorted(Ends, key=lambda ends: (chosen.keys().isdisjoint(ends.roles), ends != first))

    def missing(ends: Ends) -> list[str]:
        time = [] if where.keys() & {"request_time", "pickup_time"} else ["pickup_time"]
        return time + [role for role in ends.roles if role not in where]

    for ends in kinds:
        if not missing(ends):
            return Layout(header, where, ends)
    lacking = missing(max(kinds, key=lambda ends: len(where.keys() & ends.roles)))
    raise InputError(
        f"the header has no column for {', '.join(lacking)}; if it is under another name, say "
        f"which with --columns {lacking[0]}=NAME"
    )


def column_names(cells: list[str], named: Mapping[str, str], first: Ends) -> list[str]:
    """The header that a line gives a trip file: its cells, or numbers if the line is a trip."""
    is_trip = _time_column(cells) is not None
    if is_trip and not named:
        raise _no_header(cells)
    header = [f"column {k + 1}" for k in range(len(cells))] if is_trip else cells
    return list(find_layout(header, named, first).header)


def _column(header: Sequence[str], name: str) -> int:
    names = [name_key(cell) for cell in header]
    if name_key(name) in names:
        return names.index(name_key(name))
    if name.isdecimal() and 1 <= int(name[:9]) <= len(header):
        return int(name[:9]) - 1
    raise InputError(f"--columns: {unknown('column', name, [c.strip()[:40] for c in header[:99]])}")


def _time_column(cells: Sequence[str]) -> int | None:
    timestamps = Timestamps()
    times = (k for k, cell in enumerate(cells) if ":" in cell and timestamps.can_read(cell))
    return next(times, None)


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
