"""Every setting, declared once for scenario files, flags, ROS parameters and the docs."""

import datetime
from collections.abc import Mapping
from dataclasses import Field, dataclass, field, fields, replace
from enum import Enum
from pathlib import Path
from typing import Any

from amod_dispatch.errors import InputError, unknown
from amod_dispatch.values import (
    DAY_S,
    WEEKDAYS,
    Assignments,
    Date,
    FilePath,
    HourlyFactors,
    Kind,
    Number,
    OrFile,
    PathOrOff,
    Positions,
    Switch,
    Text,
    TimeOfDay,
    TopicNames,
    one_of,
)

Coordinates = tuple[tuple[float, float], ...]


class Section(Enum):
    CITY = "city"
    FILES = "reading files"
    SIMULATION = "simulation"
    DISPATCH = "dispatching"
    LIMITS = "timeouts and limits"
    FAULTS = "faults to rehearse"
    ROS = "ROS"


def _declare(section: Section, default: Any, kind: Kind, doc: str, flag: str = "") -> Any:
    metadata = {"section": section, "kind": kind, "doc": doc, "flag": flag}
    return field(default=default, metadata=metadata)


_CITY, _FILES, _SIMULATION, _DISPATCH, _LIMITS, _FAULTS, _ROS = Section
_SHARE = Number(0, 0.9)


@dataclass(frozen=True)
class Settings:
    coordinates: str = _declare(
        _CITY,
        "degrees",
        one_of("degrees", "metres"),
        "Whether files and settings give positions as longitude and latitude, or as x and y in "
        "the map frame.",
    )
    origin: Coordinates = _declare(
        _CITY,
        (),
        Positions("one position", count=1),
        "The longitude and latitude of the map frame's origin. If unset, the middle of the area.",
    )
    area: Coordinates = _declare(
        _CITY,
        (),
        Positions("two positions", count=2),
        "Opposite corners of the ground to plan on. If unset, those of the history or the trips.",
    )
    roads: Path | None = _declare(
        _CITY,
        None,
        FilePath(),
        "The streets: GraphML, OSM XML, a SUMO network, a Nav2 route graph, or a folder of node "
        "and edge lists. If unset, vehicles drive on a grid.",
    )
    stops: Coordinates | Path = _declare(
        _CITY,
        (),
        OrFile(Positions()),
        "Where vehicles wait and riders change vehicle. If unset, they are placed by demand.",
    )
    stops_for: str = _declare(
        _CITY,
        "waiting",
        one_of("handoffs", "waiting", "pickups"),
        "What may happen only at `stops`. Each choice includes those before it.",
    )
    max_walk_m: float = _declare(
        _CITY,
        500.0,
        Number(0, 100_000),
        "A ride is refused if an end is farther than this from the roads, or from a stop where "
        "riders board at stops.",
        "--max-walk",
    )
    service_area: Coordinates | Path = _declare(
        _CITY,
        (),
        OrFile(Positions()),
        "A polygon, or two opposite corners. Requests outside it are refused. If unset, none is.",
    )
    grid_angle_deg: float = _declare(
        _CITY,
        29.0,
        Number(-360, 360),
        "How far the street grid is turned, clockwise from north.",
        "--grid-angle",
    )
    speed_m_per_s: float = _declare(
        _CITY, 4.8, Number(0.01, 100), "Driving speed, where `roads` gives none.", "--speed"
    )
    speed_by_hour: tuple[float, ...] = _declare(
        _CITY, (), HourlyFactors(), "Multiplies every speed, in each hour from midnight."
    )
    stop_time_s: float = _declare(
        _CITY, 15.0, Number(0, 3600), "Time to board, and to alight.", "--stop-time"
    )
    tick_s: float = _declare(_CITY, 10.0, Number(0.05, 3600), "Time between plans.", "--tick")
    vehicles: int | None = _declare(
        _CITY,
        None,
        Number(1, 100_000, whole=True),
        "Fleet size. If unset, enough for the busiest hour. With a real fleet it only guides the "
        "number of regions.",
    )
    demand_model: Path | None = _declare(
        _CITY, None, FilePath(), "A demand model written by `amod fit`."
    )
    requests_per_h: float | None = _declare(
        _CITY,
        None,
        Number(0.1, 10**6),
        "Stands in for a `demand_model`: this many requests an hour, evenly over the `roads`.",
    )
    demand_scale: float = _declare(
        _CITY, 1.0, Number(0.0001, 100), "Multiplies the demand model's rates."
    )
    date: datetime.date | None = _declare(
        _CITY,
        None,
        Date(),
        "The day of `trips` to replay. A `history` that has this day is used only up to it.",
    )
    weekday: str | None = _declare(
        _CITY,
        None,
        one_of(*WEEKDAYS),
        "The day on which simulated time starts. If unset, that of `date` or of the trips.",
    )
    seed: int = _declare(
        _CITY, 0, Number(0, 2**32 - 1, whole=True), "Fixes every random choice of a run."
    )

    columns: tuple[tuple[str, str], ...] = _declare(
        _FILES,
        (),
        Assignments(),
        "Trip files' columns, by name or number, where they are not recognised: "
        "`pickup_time=booked,pickup_lon=3`.",
    )
    date_order: str | None = _declare(
        _FILES,
        None,
        one_of("day-first", "month-first"),
        "How to read a date such as 01/02/2012, in a trip file that leaves it in doubt.",
    )
    crs: str | None = _declare(
        _FILES,
        None,
        Text("a projection such as EPSG:3857", "(?s).+"),
        "The projection of x and y, in files that do not state theirs.",
    )
    zones: str | Path | None = _declare(
        _FILES,
        None,
        OrFile(Text("nyc", "nyc")),
        "The zones that trip files name, as GeoJSON or a shapefile. New York's are built in.",
    )
    zone_id: str | None = _declare(
        _FILES, None, Text("a name"), "The property of `zones` that holds the id."
    )

    trips: Path | None = _declare(
        _SIMULATION,
        None,
        FilePath(),
        "Replay these trips instead of drawing from the demand model.",
    )
    start: int | None = _declare(
        _SIMULATION, None, TimeOfDay(), "Keep requests from this time of day on."
    )
    end: int | None = _declare(
        _SIMULATION,
        None,
        TimeOfDay(),
        "Keep requests before this time of day. The run goes on until every ride has ended.",
    )
    vehicle_starts: Coordinates = _declare(
        _SIMULATION,
        (),
        Positions(),
        "Where the vehicles start, in turn. If unset, at the destinations of evenly spaced trips.",
    )
    simulator: str = _declare(
        _SIMULATION,
        "builtin",
        one_of("builtin", "sumo"),
        "What drives the vehicles. `sumo` needs a SUMO network as `roads`.",
    )
    traffic_per_h: float = _declare(
        _SIMULATION,
        0.0,
        Number(0, 10**5),
        "`sumo`: how many other cars set off each hour, between random streets.",
    )
    true_speed_factor: float = _declare(
        _SIMULATION,
        1.0,
        Number(0.1, 10),
        "Simulated vehicles drive this many times as fast as the dispatcher believes.",
    )
    travel_noise: float = _declare(
        _SIMULATION,
        0.0,
        Number(0, 1),
        "The standard deviation of each drive's time, as a share of its mean.",
    )
    out: Path | None = _declare(
        _SIMULATION, None, FilePath(), "The run folder. If unset, a new one under `runs`."
    )

    policy: str = _declare(
        _DISPATCH,
        "horizon",
        Text("a name"),
        "The dispatching policy: a built-in one, an installed one, or `module:Class`.",
    )
    history: Path | None = _declare(
        _DISPATCH, None, FilePath(), "Past trips to learn from, instead of the demand model."
    )
    regions: int | None = _declare(
        _DISPATCH,
        None,
        Number(1, 2000, whole=True),
        "How many regions to plan on. If unset, one for each of up to 200 `stops` that "
        "vehicles wait at, or else the policy chooses from the fleet size.",
    )
    horizon_steps: int | None = _declare(
        _DISPATCH,
        None,
        Number(1, 100, whole=True),
        "How many steps to look ahead. If unset, the policy chooses.",
    )
    step_s: float | None = _declare(
        _DISPATCH,
        None,
        Number(0.05, 86_400),
        "`horizon`: the length of a step. If unset, about the drive between neighbouring stops.",
        "--step",
    )
    forecast: bool = _declare(
        _DISPATCH, True, Switch(), "`horizon`: plan for requests that have not been made yet."
    )
    price_weight: float = _declare(
        _DISPATCH,
        0.3,
        Number(0, 10),
        "`horizon`: how much the LP's price of a vehicle counts in a pickup or a handoff.",
    )
    lambda1: float = _declare(
        _DISPATCH,
        0.1,
        Number(0.001, 100),
        "`regional`: the cost of each hop that a rider has left at the horizon.",
    )
    lambda2: float = _declare(
        _DISPATCH, 0.01, Number(0.0001, 100), "`regional`: the cost of each hop driven empty."
    )
    patience_s: float = _declare(
        _DISPATCH,
        900.0,
        Number(1, 86_400),
        "Riders count for more as their wait grows past this. Lower values shorten the longest "
        "waits of an overloaded fleet, and lengthen the mean.",
        "--patience",
    )
    max_handoffs: int = _declare(
        _DISPATCH, 1, Number(0, 100, whole=True), "How often a plan may set one rider down."
    )
    handoff_penalty_s: float = _declare(
        _DISPATCH,
        60.0,
        Number(0, 86_400),
        "How much time a handoff must save, beyond what it takes, to be worth the rider's trouble.",
        "--handoff-penalty",
    )
    max_standing_s: float = _declare(
        _DISPATCH,
        600.0,
        Number(0, 86_400),
        "A rider who is set down for a handoff is collected within this time.",
        "--max-standing",
    )

    silence_timeout_s: float = _declare(
        _LIMITS,
        60.0,
        Number(0.1, 86_400),
        "A vehicle gets no new work once it has been silent for this long, or for this long "
        "after a refusal that is its own fault.",
        "--silence-timeout",
    )
    retry_after_s: float = _declare(
        _LIMITS,
        15.0,
        Number(0, 86_400),
        "How long before a vehicle is sent again to a pickup or a drop-off that it has refused.",
        "--retry-after",
    )
    max_attempts: int = _declare(
        _LIMITS,
        3,
        Number(1, 10**6, whole=True),
        "A ride fails once its pickup has been refused this often. A handoff is called off.",
    )
    stall_timeout_s: float = _declare(
        _LIMITS,
        180.0,
        Number(1, 86_400),
        "A vehicle loses its next rider once it has failed to move for this long, and raises an "
        "alarm if it has one on board.",
        "--stall-timeout",
    )
    no_show_s: float = _declare(
        _LIMITS, 300.0, Number(1, 86_400), "How long a vehicle waits for a rider.", "--no-show"
    )
    max_wait_s: float | None = _declare(
        _LIMITS,
        None,
        Number(1, 10**7),
        "A ride expires if no vehicle has come by then, unless it has its own limit.",
        "--max-wait",
    )
    give_up_s: float = _declare(
        _LIMITS,
        3600.0,
        Number(1, 10**7),
        "A ride fails once the vehicle that carries it has been silent, or has refused the "
        "drop-off, for this long.",
        "--give-up",
    )
    retention_s: float = _declare(
        _LIMITS,
        86_400.0,
        Number(60, 10**8),
        "How long the id and the status of an ended ride are kept.",
        "--retention",
    )
    max_open_rides: int = _declare(
        _LIMITS, 500_000, Number(1, 10**8, whole=True), "Requests beyond this queue are refused."
    )
    max_requests_per_s: float = _declare(
        _LIMITS,
        1000.0,
        Number(0.1, 10**7),
        "New requests beyond this rate, over ten seconds or a tick, are refused.",
    )

    cancel_share: float = _declare(
        _FAULTS, 0.0, _SHARE, "Of riders, who cancel within ten minutes, wherever they are by then."
    )
    no_show_share: float = _declare(_FAULTS, 0.0, _SHARE, "Of riders, who never come.")
    no_handoff_share: float = _declare(_FAULTS, 0.0, _SHARE, "Of riders, who refuse handoffs.")
    bad_request_share: float = _declare(
        _FAULTS,
        0.0,
        _SHARE,
        "Of requests, followed by a NaN, a far point, a huge or reused id, or a flood of such.",
    )
    breakdown_share: float = _declare(
        _FAULTS, 0.0, _SHARE, "Of vehicles, which break down once, for 2 to 20 minutes."
    )
    silence_share: float = _declare(
        _FAULTS, 0.0, _SHARE, "Of vehicles, which drive on out of touch for as long."
    )
    frozen_share: float = _declare(
        _FAULTS, 0.0, _SHARE, "Of vehicles, which report one pose for as long."
    )
    off_duty_share: float = _declare(
        _FAULTS, 0.0, _SHARE, "Of vehicles, which leave service for as long."
    )
    late_join_share: float = _declare(
        _FAULTS, 0.0, _SHARE, "Of vehicles, which are first heard part-way through."
    )
    refusal_share: float = _declare(
        _FAULTS, 0.0, _SHARE, "Of commands, which are refused, or accepted and then given up."
    )
    message_fault_share: float = _declare(
        _FAULTS, 0.0, _SHARE, "Of messages, which are lost, doubled or delayed, in equal parts."
    )
    solver_failure_share: float = _declare(
        _FAULTS, 0.0, _SHARE, "Of ticks, on which the policy gives no plan."
    )
    crash_share: float = _declare(
        _FAULTS,
        0.0,
        _SHARE,
        "Of ticks, on which the dispatcher loses all that is not in its journal.",
    )
    clock_jump_s: float = _declare(
        _FAULTS,
        0.0,
        Number(0, 86_400),
        "The clock jumps back by this much, halfway through.",
        "--clock-jump",
    )

    journal: str | None = _declare(
        _ROS,
        None,
        PathOrOff(),
        "The dispatcher's SQLite file. If unset, it is off with `use_sim_time`, and else under "
        "`$ROS_HOME/amod_dispatch`.",
    )
    plan_deadline_s: float | None = _declare(
        _ROS,
        None,
        Number(0.001, 3600),
        "A plan that takes longer gives way to plain matching, except in lockstep. If unset, "
        "half a tick.",
        "--plan-deadline",
    )
    map_frame: str = _declare(_ROS, "map", Text(), "The frame of every pose and request.")
    vehicle_ids: tuple[str, ...] = _declare(
        _ROS,
        (),
        TopicNames(),
        "The vehicles whose `<vehicle>/odom` to follow. If unset, every one that appears.",
    )
    fleet_topics: bool = _declare(
        _ROS,
        True,
        Switch(),
        "Use `fleet_state` and `fleet_goals`. If false, each vehicle has its own topics.",
    )
    time_scale: float = _declare(
        _ROS,
        0.0,
        Number(0, 10_000),
        "Run the simulator freely at this multiple of real time. Zero runs it in lockstep with "
        "the dispatcher, as fast as the two can go.",
    )

    @property
    def window_s(self) -> tuple[int, int]:
        return self.start or 0, DAY_S if self.end is None else self.end

    def with_absolute_paths(self) -> "Settings":
        paths: dict[str, Any] = {
            name: value.absolute() for name, value in vars(self).items() if isinstance(value, Path)
        }
        return replace(self, **paths)

    def plain(self) -> dict[str, Any]:
        """The settings that have a value, as YAML, JSON or ROS parameters can hold them."""
        values = ((setting, getattr(self, name)) for name, setting in DECLARED.items())
        return {s.name: s.kind.plain(value) for s, value in values if value not in (None, ())}


@dataclass(frozen=True)
class Setting:
    name: str
    default: Any
    section: Section
    kind: Kind
    doc: str
    flag: str

    def parse(self, raw: Any, place: str) -> Any:
        """Reads a value given at `place`. Empty text unsets a setting that can be unset."""
        if raw == "" and self.default in (None, ()):
            return self.default
        try:
            return self.kind.parse(raw)
        except (ValueError, TypeError):
            raise InputError(f"{place}: expected {self.kind.expected}, not {raw!r:.60}") from None


def _setting(declared: Field[Any]) -> Setting:
    flag = declared.metadata["flag"] or "--" + declared.name.replace("_", "-")
    return Setting(declared.name, declared.default, **{**declared.metadata, "flag": flag})


DECLARED = {declared.name: _setting(declared) for declared in fields(Settings)}


def find_setting(name: str, place: str) -> Setting:
    if name not in DECLARED:
        raise InputError(f"{place}: {unknown('setting', name, DECLARED)}")
    return DECLARED[name]


def parse_settings(raw: Mapping[str, Any], noun: str = "setting") -> dict[str, Any]:
    """Parses values by name. `noun` says in errors what they were given as."""
    return {
        name: find_setting(name, f"{noun} {name}").parse(value, f"{noun} {name}")
        for name, value in raw.items()
    }
