"""Measures requests simulated per second beside ridepy and SUMO, as far as they finish in time.

ridepy is looked for in the Python that $RIDEPY_PYTHON names, or else in this one. Run as a program,
this module times SUMO's dispatcher on a scenario file.
"""

import os
import signal
import subprocess
import sys
from collections.abc import Callable, Iterable
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

import numpy as np

from amod_dispatch.scenario.file import write_scenario
from amod_dispatch.scenario.scenario import Scenario
from amod_dispatch.settings import Settings
from benchmarks.policies import TRIPS, case
from benchmarks.speed.runs import Rows, timed

SIZES = ("downtown", 45), ("tenth", 680), ("manhattan", 6000)
TIME_LIMIT_S = 900
MOST_TURNS = 5


def against_ridepy() -> Rows:
    python = os.environ.get("RIDEPY_PYTHON", sys.executable)

    def command(settings: Settings, folder: Path) -> list[object]:
        scenario = Scenario(settings)
        # In these coordinates, ridepy's Manhattan distance is our driving time.
        trips, embed = scenario.trips, scenario.travel.embed
        table = np.column_stack([trips.time_s, embed(trips.origin), embed(trips.destination)])
        np.savez(folder / "case.npz", trips=table, starts=embed(scenario.starts))
        return [python, Path(__file__).with_name("ridepy_taxis.py"), folder / "case.npz"]

    return _compare("ridepy", (case(*size) for size in SIZES), command)


def against_sumo() -> Rows:
    from benchmarks.sumo import convert

    def command(settings: Settings, folder: Path) -> list[object]:
        write_scenario(folder / "s.yaml", settings.with_absolute_paths().plain())
        return [sys.executable, "-m", __name__, folder / "s.yaml"]

    with TemporaryDirectory() as folder:
        roads = convert(TRIPS.parent / "samples/roads/openridepool", Path(folder), "-75,40,-73,41")
        cases = [case(*size, roads=roads) for size in SIZES]
        # SUMO stops between the first two sizes, so one more is drawn from the Manhattan model.
        drawn = {"demand_scale": 1 / 40, "vehicles": 170, "roads": roads}
        cases.insert(1, Scenario.load("manhattan", drawn).settings)
        yield from _compare("SUMO", cases, command)


def _compare(
    peer: str, cases: Iterable[Settings], command: Callable[[Settings, Path], list[object]]
) -> Rows:
    for settings in cases:
        measure = f"Requests a second beside {peer}, {settings.vehicles:,} vehicles"
        ours_s, theirs_s = [], []
        # The host's load swings within minutes, so short runs are taken by turns.
        while len(ours_s) < MOST_TURNS and sum(ours_s + theirs_s) < TIME_LIMIT_S / 2:
            with TemporaryDirectory() as folder:
                printed = _output_in_time(command(settings, Path(folder)))
            ours = timed("simulate", settings)
            requests = ours.summary["requests"]
            if printed is None:
                rate = requests / ours.wall_s
                yield measure, f"{rate:,.0f}. {peer} did not finish in {TIME_LIMIT_S} s"
                return
            served, wall_s = map(float, printed.split())
            ours_s.append(ours.wall_s)
            theirs_s.append(wall_s)
        least, usual, most = np.quantile(np.divide(theirs_s, ours_s), [0, 0.5, 1])
        yield (
            measure,
            (
                f"{usual:.2f} times as many ({least:.2f} to {most:.2f} in {len(ours_s)} turns): "
                f"{requests / median(ours_s):,.0f} against {requests / median(theirs_s):,.0f}. "
                f"{peer} served {served:,.0f} of {requests:,}"
            ),
        )


def _output_in_time(command: list[object]) -> str | None:
    arguments = list(map(str, command))
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, text=True) as process:
        try:
            printed = process.communicate(timeout=TIME_LIMIT_S)[0]
        except subprocess.TimeoutExpired:
            process.terminate()
            return None
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, arguments)
    return printed


if __name__ == "__main__":
    from benchmarks.sumo_dispatchers import run_own_dispatcher

    # As an exception, being terminated also ends SUMO.
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(1))
    given = Scenario.load(sys.argv[1], {})
    outcome = run_own_dispatcher("greedy", given.trips, given.starts, given.travel, given.settings)
    print(np.isfinite(outcome.journey_s).sum(), outcome.wall_s)
