"""The settings that say how to read users' trip files and zones."""

from dataclasses import dataclass
from pathlib import Path

from amod_dispatch.settings.declaration import Group, declare
from amod_dispatch.settings.kinds import Assignments, OneOf, OrFile, Text

UNITS_S = {"seconds": 1.0, "minutes": 60.0, "hours": 3600.0, "milliseconds": 0.001}


@dataclass(frozen=True)
class FileSettings(Group):
    title = "reading files"

    columns: tuple[tuple[str, str], ...] = declare(
        (),
        Assignments(),
        "Trip files' columns, by name or number, where they are not recognised: "
        "`pickup_time=booked,pickup_lon=3`.",
    )
    date_order: str | None = declare(
        None,
        OneOf("day-first", "month-first"),
        "How to read a date such as 01/02/2012, in a trip file that leaves it in doubt.",
    )
    time_zone: str | None = declare(
        None,
        Text("a time zone such as Europe/Lisbon", r"[\w/+-]{1,64}"),
        "The local time zone. Trip files' times in UTC, or with any offset, are converted to it.",
    )
    time_unit: str | None = declare(
        None,
        OneOf(*UNITS_S, "days", "hhmm", "hhmmss"),
        "What a trip file's times count from midnight, if they are bare numbers that leave it in "
        "doubt. `days` are a spreadsheet's.",
    )
    duration_unit: str | None = declare(
        None, OneOf(*UNITS_S), "The unit of a trip file's durations, if it leaves that in doubt."
    )
    crs: str | None = declare(
        None,
        Text("a projection such as EPSG:3857", "(?s).+"),
        "The projection of x and y, in files that do not state theirs.",
    )
    zones: str | Path | None = declare(
        None,
        OrFile(Text("nyc", "nyc")),
        "The zones that trip files name, as GeoJSON or a shapefile. New York's are built in.",
    )
    zone_id: str | None = declare(
        None, Text("a name"), "The property of `zones` that holds the id."
    )
