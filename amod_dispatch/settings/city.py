"""The settings that describe the place: its map, its streets and its usual demand."""

import datetime
from dataclasses import dataclass
from pathlib import Path

from amod_dispatch.settings.declaration import Group, declare
from amod_dispatch.settings.kinds import (
    WEEKDAYS,
    Coordinates,
    Date,
    FilePath,
    HourlyFactors,
    Number,
    OneOf,
    OrFile,
    Positions,
)


@dataclass(frozen=True)
class CitySettings(Group):
    title = "city"

    coordinates: str = declare(
        "degrees",
        OneOf("degrees", "metres"),
        "Whether files and settings give positions as longitude and latitude, or as x and y in "
        "the map frame.",
    )
    origin: Coordinates = declare(
        (),
        Positions("one position", count=1),
        "The longitude and latitude of the map frame's origin. If unset, the middle of the area.",
    )
    area: Coordinates = declare(
        (),
        Positions("two positions", count=2),
        "Opposite corners of the area to plan in. If unset, those of the history or the trips.",
    )
    roads: Path | None = declare(
        None,
        FilePath(),
        "The streets: GraphML, OpenStreetMap, a SUMO network, a Nav2 route graph, or a folder of "
        "node and edge lists. If unset, vehicles drive on a grid.",
    )
    stops: Coordinates | Path = declare(
        (),
        OrFile(Positions()),
        "Where vehicles wait and riders change vehicle. If unset, they are placed by demand.",
    )
    stops_for: str = declare(
        "waiting",
        OneOf("handoffs", "waiting", "pickups"),
        "What may happen only at `stops`: handoffs, waiting as well, or pickups as well.",
    )
    max_walk_m: float = declare(
        500.0,
        Number(0, 100_000),
        "A ride is refused if an end is farther than this from the roads, or from a stop where "
        "riders board at stops.",
    )
    service_area: Coordinates | Path = declare(
        (),
        OrFile(Positions()),
        "A polygon, or two opposite corners. Requests outside it are refused. If unset, none is.",
    )
    grid_angle_deg: float = declare(
        29.0, Number(-360, 360), "How far the street grid is turned, clockwise from north."
    )
    speed_m_per_s: float = declare(
        4.8, Number(0.01, 100), "Driving speed, where `roads` gives none."
    )
    speed_by_hour: tuple[float, ...] = declare(
        (), HourlyFactors(), "Factors that multiply every speed, one for each hour from midnight."
    )
    stop_time_s: float = declare(15.0, Number(0, 3600), "Time to board, and again to alight.")
    tick_s: float = declare(10.0, Number(0.05, 3600), "Time between plans.")
    vehicles: int | None = declare(
        None,
        Number(1, 100_000, whole=True),
        "Fleet size. If unset, enough for the busiest hour. With a real fleet it only guides the "
        "number of regions.",
    )
    demand_model: Path | None = declare(None, FilePath(), "A demand model written by `amod fit`.")
    requests_per_h: float | None = declare(
        None,
        Number(0.1, 10**6),
        "Requests an hour, spread evenly over the `roads`, if there is no `demand_model`.",
    )
    demand_scale: float = declare(1.0, Number(0.0001, 100), "Multiplies the demand model's rates.")
    date: datetime.date | None = declare(
        None,
        Date(),
        "The day of `trips` to replay. A `history` that has this day is used only up to it.",
    )
    weekday: str | None = declare(
        None,
        OneOf(*WEEKDAYS),
        "The day on which simulated time starts. If unset, that of `date` or of the trips.",
    )
    seed: int = declare(0, Number(0, 2**32 - 1, whole=True), "Fixes every random choice of a run.")
