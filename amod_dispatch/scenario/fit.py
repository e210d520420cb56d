"""Writes a scenario that stands in for a trip file."""

from dataclasses import replace
from pathlib import Path
from typing import Any

from amod_dispatch.demand.model import DemandModel
from amod_dispatch.demand.model_file import write_model
from amod_dispatch.errors import InputError
from amod_dispatch.files import make_folder
from amod_dispatch.scenario.file import write_scenario
from amod_dispatch.scenario.scenario import Scenario

_KEPT = ("coordinates", "area", "grid_angle_deg", "speed_m_per_s", "stop_time_s", "vehicles")


def fit_scenario(given: dict[str, Any], credit: str) -> str:
    """Fits the `trips` setting, writes to the `out` folder, and says what it understood."""
    if not (given.get("trips") and given.get("out")):
        raise InputError("both the trips and the folder to write to must be named")
    scenario = Scenario.load(None, given)
    trips, model_name = scenario.trips, Path("demand.json")
    model = DemandModel.fit(trips)
    settings = replace(scenario.for_dispatcher(), demand_model=model_name).plain()

    folder: Path = given["out"]
    if (folder / "scenario.yaml").exists():
        raise InputError(f"{folder / 'scenario.yaml'} exists, and may have been edited; move it")
    make_folder(folder)
    write_model(folder / model_name, model, scenario.frame, credit)
    write_scenario(
        folder / "scenario.yaml", {key: settings[key] for key in (*_KEPT, "demand_model")}
    )

    by_hour = model.rates_per_h.sum(axis=1)
    skipped = ", ".join(f"{count:,} for {cause}" for cause, count in scenario.skipped_rows.items())
    return (
        f"Trips     {len(trips):,} on {trips.days} day(s); skipped: {skipped or 'none'}\n"
        f"Demand    {len(model.centres)} places, busiest from {by_hour.argmax():02}:00 with "
        f"{by_hour.max():,.0f} requests an hour\n"
        f"Fleet     {scenario.fleet_size:,} vehicles\n"
        f"Try       amod simulate --scenario {folder / 'scenario.yaml'}"
    )
