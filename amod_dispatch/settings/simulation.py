"""The settings that only the simulator reads."""

from dataclasses import dataclass
from pathlib import Path

from amod_dispatch.settings.declaration import Group, declare
from amod_dispatch.settings.kinds import Coordinates, FilePath, Number, OneOf, Positions, TimeOfDay


@dataclass(frozen=True)
class SimulationSettings(Group):
    title = "simulation"

    trips: Path | None = declare(
        None, FilePath(), "Replay these trips instead of drawing from the demand model."
    )
    start: int | None = declare(None, TimeOfDay(), "Keep requests from this time of day on.")
    end: int | None = declare(
        None,
        TimeOfDay(),
        "Keep requests before this time of day, which is the next day's if it is before `start`. "
        "The run goes on until every ride has ended.",
    )
    vehicle_starts: Coordinates = declare(
        (),
        Positions(),
        "Where the vehicles start, in turn. If unset, at the destinations of evenly spaced trips.",
    )
    simulator: str = declare(
        "builtin",
        OneOf("builtin", "sumo"),
        "What drives the vehicles. `sumo` needs a SUMO network as `roads`.",
    )
    traffic_per_h: float = declare(
        0.0,
        Number(0, 10**5),
        "`sumo`: how many other cars set off each hour, between random streets.",
    )
    true_speed_factor: float = declare(
        1.0,
        Number(0.1, 10),
        "Simulated vehicles drive this many times as fast as the dispatcher believes.",
    )
    travel_noise: float = declare(
        0.0, Number(0, 1), "The standard deviation of each drive's time, as a share of its mean."
    )
    out: Path | None = declare(
        None, FilePath(), "The run folder. If unset, a new one under `runs`."
    )
