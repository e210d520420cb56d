"""Checks for memory leaks: runs the `faults` scenario for seven days, with a journal on disk.

Run with: python -m benchmarks.soak
"""

import gc
import sys
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory
from types import FunctionType, ModuleType
from typing import Any

import numpy as np

from amod_dispatch.demand.trips import Trips
from amod_dispatch.io.terminal import text_table
from amod_dispatch.runs.in_process import ticks
from amod_dispatch.runs.run import Run
from amod_dispatch.scenario.scenario import Scenario
from amod_dispatch.service.journal import Journal
from amod_dispatch.settings import parse_settings
from amod_dispatch.settings.kinds import DAY_S

DAYS = 7
# Without crashes, which would hide a leak.
SETTINGS = {
    "start": "00:00",
    "end": "24:00",
    "demand_scale": 0.5,
    "vehicles": 35,
    "tick_s": 30,
    "crash_share": 0,
}


def size_mb(*roots: object) -> float:
    """The memory of some objects and of all that they refer to."""
    # The process's own size would not do, since it grows with the simulator's record.
    seen, total, pending = set(), 0, list(roots)
    while pending:
        item = pending.pop()
        if id(item) not in seen and not isinstance(item, type | ModuleType | FunctionType):
            seen.add(id(item))
            total += sys.getsizeof(item)
            pending += gc.get_referents(item)
    return total / 1e6


def main() -> None:
    days = [
        Scenario.load("faults", parse_settings(SETTINGS | {"seed": day})) for day in range(DAYS)
    ]
    trips = Trips(
        np.concatenate([day.trips.time_s + index * DAY_S for index, day in enumerate(days)]),
        np.concatenate([day.trips.origin for day in days]),
        np.concatenate([day.trips.destination for day in days]),
    )
    scenario, rows = Scenario(days[0].settings, trips=trips), []
    run, policies = Run(scenario), []
    make_policy = scenario.make_policy

    def make_and_keep(travel: Any) -> Any:
        policies.append(make_policy(travel))
        return policies[-1]

    scenario.make_policy = make_and_keep
    with TemporaryDirectory() as folder:
        path = Path(folder, "journal.sqlite")
        with closing(Journal(path, scenario.settings.retention_s)) as journal:
            for dispatcher in ticks(run, journal):
                if run.simulator.now_s >= (len(rows) + 1) * DAY_S or run.simulator.finished:
                    sizes = size_mb(dispatcher), size_mb(policies[0]), path.stat().st_size / 1e6
                    rows.append(
                        [len(rows) + 1, run.simulator.record.ended, *(f"{x:.2f}" for x in sizes)]
                    )
    header = ["Day", "Rides", "Dispatcher (MB)", "Policy (MB)", "Journal (MB)"]
    print(text_table(header, rows[:DAYS]))


if __name__ == "__main__":
    main()
