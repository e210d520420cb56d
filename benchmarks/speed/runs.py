"""Times whole `amod` commands from outside, as a user would."""

import json
import os
import subprocess
import sys
import time
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import Any

from amod_dispatch.scenario.file import write_scenario
from amod_dispatch.scenario.scenario import Scenario
from amod_dispatch.settings import Settings
from amod_dispatch.settings.kinds import DAY_S
from benchmarks.policies import case

AMOD = [sys.executable, "-m", "amod_dispatch.cli"]
Rows = Iterator[tuple[str, str]]


@dataclass(frozen=True)
class Timed:
    wall_s: float
    peak_gb: float
    summary: dict[str, Any]
    trips_csv: bytes

    def __str__(self) -> str:
        return (
            f"{self.summary['completed']:,} rides in {self.wall_s:.1f} s, {self.peak_gb:.2f} GB, "
            f"mean wait {self.summary['mean_wait_s']:.1f} s"
        )

    def ticks(self) -> str:
        p99_ms, tick_ms = self.summary["plan_ms_p99"], 1000 * self.summary["settings"]["tick_s"]
        return (
            f"{p99_ms:,.0f} ms, or {p99_ms / tick_ms:.2%} of the tick; the median is "
            f"{self.summary['plan_ms_median']:,.0f} ms"
        )


def timed(command: str, settings: Settings) -> Timed:
    """Runs and times an `amod` command, which includes reading its files and writing its report."""
    with TemporaryDirectory() as name:
        folder = Path(name)
        write_scenario(folder / "s.yaml", settings.with_absolute_paths().plain())
        started_s = time.perf_counter()
        arguments = [*AMOD, command, "--scenario", folder / "s.yaml", "--out", folder]
        process = subprocess.Popen(arguments, stdout=subprocess.DEVNULL)
        _, status, usage = os.wait4(process.pid, 0)
        wall_s, process.returncode = time.perf_counter() - started_s, status
        if status:
            raise subprocess.CalledProcessError(status, arguments)
        summary = json.loads((folder / "summary.json").read_text())
        return Timed(
            wall_s, usage.ru_maxrss * 1024 / 1e9, summary, (folder / "trips.csv").read_bytes()
        )


def start_up() -> Rows:
    def seconds(*command: str) -> float:
        started_s = time.perf_counter()
        subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
        return time.perf_counter() - started_s

    help_s, bare_s = (
        median(seconds(*command) for _ in range(5))
        for command in ([*AMOD, "--help"], [sys.executable, "-c", ""])
    )
    yield "`amod --help`", f"{help_s:.2f} s; Python alone takes {bare_s:.2f} s"


def manhattan() -> Rows:
    tenth, whole = (timed("simulate", case(*row)) for row in (("tenth", 500), ("manhattan", 5000)))
    yield "Manhattan, 5,000 vehicles", str(whole)
    yield "Its 99th percentile tick", whole.ticks()
    yield "Against a tenth of it", f"{whole.wall_s / tenth.wall_s:.1f} times as long as {tenth}"
    demo = timed("demo", case("manhattan", 5000))
    same = "the same" if demo.trips_csv == whole.trips_csv else "DIFFERENT"
    ratio = demo.wall_s / whole.wall_s
    yield (
        "`amod demo` on it",
        f"{ratio:.2f} times as long, at {demo.wall_s:.1f} s, with {same} rides",
    )


def whole_day() -> Rows:
    day = timed("simulate", case("manhattan", 6000, start="00:00", end="24:00"))
    yield "The whole day, 6,000 vehicles", f"{DAY_S / day.wall_s:.0f} times real time: {day}"


def tenfold() -> Rows:
    settings = Scenario.load("manhattan", {"demand_scale": 10.0, "vehicles": 50_000}).settings
    large = timed("simulate", settings)
    yield "Ten times the model's demand, 50,000 vehicles", str(large)
    yield "Its 99th percentile tick", large.ticks()
