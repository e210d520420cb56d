"""Small runs to draw."""

from amod_dispatch.runs.in_process import run_to_end
from amod_dispatch.scenario.scenario import Scenario
from amod_dispatch.settings import parse_settings


def saved_run(folder, scenario, **settings):
    """Returns the log as it was when the run ended."""
    if isinstance(scenario, str):
        scenario = Scenario.load(scenario, parse_settings(settings))
    run = run_to_end(scenario)
    return run.save(folder, run.finish())


def as_first_released(folder):
    for path in folder.iterdir():
        if path.name not in ("trips.csv", "legs.csv", "summary.json"):
            path.unlink()
