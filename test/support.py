"""What tests in several folders share."""

import csv
import os
import sys
from pathlib import Path

import numpy as np
import pytest

from amod_dispatch.arrays import as_points
from amod_dispatch.demand.trips import Trips
from amod_dispatch.runs.in_process import ticks
from amod_dispatch.runs.run import Run
from amod_dispatch.scenario.scenario import Scenario
from amod_dispatch.settings import Settings, parse_settings

ROOT = Path(__file__).parents[1]
AMOD = [sys.executable, "-m", "amod_dispatch.cli"]
PLAIN = {"coordinates": "metres", "grid_angle_deg": 0, "speed_m_per_s": 10, "tick_s": 5}


def examples(usual):
    """How many cases a property test tries. AMOD_EXAMPLES asks for a longer search."""
    return int(os.environ.get("AMOD_EXAMPLES", usual))


def shared_data(name):
    path = Path(os.environ.get("AMOD_DATA", ROOT.parent / "shared" / "data"), name)
    if not path.exists():
        pytest.skip(f"the shared data is absent; set AMOD_DATA to a folder with {name}")
    return path


def read_table(path):
    with path.open(newline="", encoding="utf-8") as file:
        return list(csv.DictReader(file))


def contents(folder):
    """Everything under a folder by its relative path: a file's bytes, or None for a folder."""
    paths = folder.rglob("*")
    return {str(p.relative_to(folder)): p.read_bytes() if p.is_file() else None for p in paths}


def plain_scenario(rides, starts, **settings):
    """In plain metres at 10 m/s. Each ride is (time, origin, destination)."""
    times, origins, destinations = zip(*sorted(rides), strict=True)
    trips = Trips(np.array(times, dtype=float), as_points(origins), as_points(destinations))
    corners = [trips.ends.min(axis=0).tolist(), trips.ends.max(axis=0).tolist()]
    given = {**PLAIN, "area": corners, "vehicle_starts": starts, **settings}
    return Scenario(Settings(**parse_settings(given)), trips=trips)


def simulate(scenario, most_ticks=20_000):
    """Returns the summary and the record."""
    run = Run(scenario)
    for tick, _ in enumerate(ticks(run)):
        assert tick < most_ticks, "the run does not end"
    return run.finish(), run.simulator.record


def damaged(content, random):
    """With a few bytes replaced by chance, or by text that tends to upset a parser."""
    content = bytearray(content)
    for _ in range(random.randint(1, 4)):
        at = random.randrange(len(content) or 1)
        scraps = [random.randbytes(1), b"", b'"', b"9" * 30, b"-", b"nan", b"1e999", b"[]", b"\n"]
        content[at : at + random.randint(0, 3)] = random.choice(scraps)
    return bytes(content)
