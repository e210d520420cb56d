"""Finds a trip file's columns, by the names that public data sets give them or by option."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum
from itertools import product

from amod_dispatch.demand.timestamps import Timestamps
from amod_dispatch.errors import InputError, unknown
from amod_dispatch.io.tables import SEPARATORS, bare, find_columns, number, split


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
    header: Sequence[str]
    where: Mapping[str, int]
    """The column of each role that the file has."""
    ends: Ends
    ungrouped: Callable[[str], str] = str
    """Takes the file's thousands marks out of a number."""

    @property
    def time_roles(self) -> list[str]:
        """A rider starts to wait when they ask, so that time is preferred."""
        return [role for role in ("request_time", "pickup_time") if role in self.where]

    def name(self, role: str) -> str:
        return self.header[self.where[role]].strip()

    def __str__(self) -> str:
        ends = ", ".join(map(self.name, self.ends.roles))
        return f"time from {self.name(self.time_roles[0])}; places from {ends}"


def find_layout(header: Sequence[str], named: Mapping[str, str], first: Ends) -> Layout:
    """`named` gives roles their column's name or number. `first` is the kind of end to prefer."""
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


def find_header(top: list[str], named: Mapping[str, str], first: Ends) -> tuple[int, str, Layout]:
    """From the top lines of a text file: how many precede the rows, the separator, the layout."""
    likeliest: tuple[int, InputError] = 0, InputError("the file is empty")
    for (index, line), separator in product(enumerate(top), SEPARATORS):
        cells = split(line, separator)
        is_data = _time_column(cells) is not None
        header = [f"column {k + 1}" for k in range(len(cells))] if is_data else cells
        try:
            return index + (not is_data), separator, find_layout(header, named, first)
        except InputError as error:
            known = len(find_columns(header, ROLES))
            likeness = (1000 * known + len(cells) * (separator != " ") + 1) * bool(line.strip())
            if likeness > likeliest[0]:
                likeliest = likeness, _no_header(cells) if is_data and not named else error
    raise likeliest[1]


def _column(header: Sequence[str], name: str) -> int:
    names = [bare(cell) for cell in header]
    if bare(name) in names:
        return names.index(bare(name))
    if name.isdecimal() and 1 <= int(name[:9]) <= len(header):
        return int(name[:9]) - 1
    raise InputError(f"--columns: {unknown('column', name, [c.strip()[:40] for c in header[:99]])}")


def _time_column(cells: Sequence[str]) -> int | None:
    timestamps = Timestamps()
    times = (k for k, cell in enumerate(cells) if ":" in cell and timestamps.can_read(cell))
    return next(times, None)


def _no_header(cells: Sequence[str]) -> InputError:
    """Suggests the option, from the first four numbers that are as exact as degrees would be."""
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
