"""Fits an editable scenario to a trip file: its demand, speeds, stops and fleet size."""

import os
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from amod_dispatch.arrays import Floats
from amod_dispatch.city.globe import middle_of
from amod_dispatch.city.regions import Regions
from amod_dispatch.city.travel import StreetGrid
from amod_dispatch.demand.model import DemandModel
from amod_dispatch.demand.model_file import write_model
from amod_dispatch.demand.speeds import fit_grid_angle_deg, fit_speed_factors, timed_trips
from amod_dispatch.demand.trip_files.trip_file import TripFile
from amod_dispatch.errors import InputError
from amod_dispatch.io.results_folder import Results, ResultsFolder
from amod_dispatch.io.write_tables import write_table
from amod_dispatch.policies.horizon.policy import region_count
from amod_dispatch.scenario.file import write_scenario
from amod_dispatch.scenario.input_files import inputs_of
from amod_dispatch.scenario.inputs import Inputs
from amod_dispatch.scenario.scenario import enough_vehicles
from amod_dispatch.settings import Settings

SCENARIO_FILE, _MODEL, _STOPS = "scenario.yaml", "demand.json", "stops.csv"
_KEPT = (
    *("coordinates", "origin", "area", "service_area", "roads", "crs", "grid_angle_deg"),
    *("speed_m_per_s", "speed_by_hour", "stop_time_s", "max_walk_m", "stops", "stops_for"),
    *("demand_model", "vehicles"),
)


def fit_scenario(
    given: dict[str, Any], credit: str
) -> tuple[dict[str, Any], Floats, dict[str, str]]:
    """Fits a scenario to the `trips` setting's file, and writes it if there is an `out` folder.

    Returns the scenario's settings, its requests in each hour, and notes for the user.
    """
    settings = Settings(**given)
    if not settings.trips:
        raise InputError("set trips to the file of trips to fit")
    folder = _results_folder(settings.out, settings) if settings.out else None
    inputs = Inputs(settings, is_for_fitting=True)
    file = inputs.replayed
    assert file

    model = DemandModel.fit(file.as_history())
    speeds, speed_note = _fit_speeds(file, inputs, settings, given)
    settings = replace(settings, **speeds, area=np.round(inputs.area, 6).tolist())
    if settings.coordinates == "degrees" and not settings.origin:
        longitude, latitude = middle_of(np.array(inputs.area)).round(6).tolist()
        settings = replace(settings, origin=((longitude, latitude),))
    travel = inputs.travel
    if not settings.roads:
        travel = StreetGrid(settings.speed_m_per_s, settings.grid_angle_deg)
    vehicles = settings.vehicles or enough_vehicles(file.trips, travel, settings) * file.thinning
    settings = replace(settings, vehicles=min(vehicles, 100_000))

    stops = inputs.site.stops
    if not settings.stops:
        stops = Regions.around(file.trips.ends, settings.regions or region_count(vehicles)).stops
        positions = inputs.frame.from_map(stops).round(inputs.frame.decimals)
        settings = replace(settings, stops=positions.tolist(), stops_for="handoffs")
    if folder:
        with folder.replacing() as new:
            write_model(new / _MODEL, model, inputs.frame, credit)
            settings = replace(settings, demand_model=folder.path / _MODEL)
            if not given.get("stops"):
                columns = dict(zip(inputs.frame.axes, positions.T.astype(str), strict=True))
                write_table(new / _STOPS, {**columns, "heading_deg": [""] * len(stops)})
                settings = replace(settings, stops=folder.path / _STOPS)
            paths = _paths_from(folder.path, settings)
            write_scenario(new / SCENARIO_FILE, _kept(settings) | paths)

    by_hour = model.rates_per_h.sum(axis=1)
    weekends = "" if model.weekend_rates_per_h is None else "; weekends are apart"
    lines = {
        **inputs.notes,
        "Demand": f"{len(model.centres)} places, busiest from {by_hour.argmax():02}:00 with "
        f"{by_hour.max():,.0f} requests an hour{weekends}",
        "Speed": speed_note,
        "Stops": f"{len(stops):,}, for {settings.stops_for}",
        "Fleet": f"{settings.vehicles:,} vehicles",
    }
    if folder:
        lines["Try"] = f"amod simulate --scenario {folder.path / SCENARIO_FILE}"
    return _kept(settings), by_hour, lines


def _results_folder(path: Path, settings: Settings) -> ResultsFolder:
    editable = (SCENARIO_FILE,) if settings.stops else (SCENARIO_FILE, _STOPS)
    results = Results("scenario", (*editable, _MODEL), editable)
    return ResultsFolder(path, results, inputs_of([settings]))


def _fit_speeds(
    file: TripFile, inputs: Inputs, settings: Settings, given: dict[str, Any]
) -> tuple[dict[str, Any], str]:
    """Fits speed settings to the trips' durations unless a speed is given, and describes them."""
    timed = timed_trips(file.trips, file.duration_s)
    if given.keys() & {"speed_m_per_s", "speed_by_hour"} or not len(timed):
        usual = "the roads' own, or " * bool(settings.roads) + f"{settings.speed_m_per_s:g} m/s"
        if not settings.roads:
            usual += _grid_text(settings.grid_angle_deg, "grid_angle_deg" in given)
        return {}, usual + ("" if len(timed) else "; too few trips have a duration to fit it")
    trips, duration_s, travel = file.trips[timed], file.duration_s[timed], inputs.travel
    if settings.roads:
        by_hour, fitted = fit_speed_factors(trips, duration_s, travel)[1], {}
        usual = "the roads' own"
    else:
        angle_deg = None if "grid_angle_deg" in given else fit_grid_angle_deg(trips, duration_s)
        is_known = angle_deg is not None or "grid_angle_deg" in given
        angle_deg = settings.grid_angle_deg if angle_deg is None else angle_deg
        speed, by_hour = fit_speed_factors(trips, duration_s, StreetGrid(1.0, angle_deg))
        speed = float(f"{np.clip(speed, 0.01, 100):.3g}")
        by_hour, fitted = by_hour / speed, {"speed_m_per_s": speed, "grid_angle_deg": angle_deg}
        usual = f"{speed:g} m/s{_grid_text(angle_deg, is_known)}"
    by_hour = by_hour.clip(0.05, 20).round(2)
    note = (
        f"{usual}, times {by_hour.min():g} to {by_hour.max():g} by hour, from {len(timed):,} trips"
    )
    return {**fitted, "speed_by_hour": tuple(by_hour.tolist())}, note


def _grid_text(angle_deg: float, is_known: bool) -> str:
    assumed = "" if is_known else " (assumed, as in Manhattan)"
    return f" on a grid turned {angle_deg:g} degrees{assumed}"


def _kept(settings: Settings) -> dict[str, Any]:
    """The settings that belong in the fitted scenario."""
    names = set(_KEPT) - ({"grid_angle_deg"} if settings.roads else set())
    return {name: value for name, value in settings.plain().items() if name in names}


def _paths_from(folder: Path, settings: Settings) -> dict[str, str]:
    """The paths to write in a scenario file: relative if near `folder`, and otherwise absolute."""
    paths = {}
    for name in _KEPT:
        if isinstance(path := getattr(settings, name), Path):
            relative = os.path.relpath(path.resolve(), folder.resolve())
            paths[name] = relative if relative.count("..") < 2 else str(path.resolve())
    return paths
