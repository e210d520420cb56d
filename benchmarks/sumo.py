"""Compares our policies with SUMO's own taxi dispatchers, on real streets, all driven by SUMO.

Run with: python -m benchmarks.sumo [berlin] [manhattan]
Berlin's streets come with SUMO. Manhattan's streets and trips are looked for in $AMOD_DATA.
"""

import os
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import numpy as np
from sumo import SUMO_HOME

from amod_dispatch.io.terminal import text_table
from amod_dispatch.runs.in_process import run_to_end
from amod_dispatch.scenario.scenario import Scenario
from amod_dispatch.settings import Settings, parse_settings
from benchmarks.sumo_dispatchers import run_own_dispatcher

DATA = Path(os.environ.get("AMOD_DATA", "../shared/data"))
OURS, SUMOS = ("horizon", "matching"), ("greedyClosest", "greedy")
SEEDS = range(2)
COMMON = {"simulator": "sumo", "stop_time_s": 15, "tick_s": 10, "traffic_per_h": 600}
DOWNTOWN = "-74.025,40.695,-73.975,40.735"
TWENTY_FIVE_MPH = "11.18"


def berlin(_: Path) -> Iterator[dict[str, Any]]:
    """The settings for Berlin-Adlershof, with its real lanes and signals and even demand."""
    roads = Path(SUMO_HOME, "tools/game/DRT/osm.net.xml")
    case = {"roads": roads, "requests_per_h": 750, "start": "08:00", "end": "09:30"}
    return ({**case, "vehicles": fleet} for fleet in (55, 70))


def manhattan(folder: Path) -> Iterator[dict[str, Any]]:
    """The settings for downtown Manhattan, with the real trips of 19 March 2012."""
    lists = DATA / "samples/roads/openridepool"
    if not lists.exists():
        print(f"manhattan is skipped: set AMOD_DATA to a folder with {lists.relative_to(DATA)}")
        return iter(())
    case = {
        "roads": convert(lists, folder),
        "trips": DATA / "trips/downtown-2012-03-19.csv",
        "history": DATA / "trips/downtown-2012-03-01.csv",
        "start": "07:00",
        "end": "11:00",
    }
    return ({**case, "vehicles": fleet} for fleet in (40, 50))


def convert(lists: Path, folder: Path, boundary: str = DOWNTOWN) -> Path:
    """Makes a SUMO network from node and edge lists, with one lane a street and guessed signals."""
    nodes = np.loadtxt(lists / "nodes.csv", delimiter=",")
    edges = np.unique(np.loadtxt(lists / "edges.csv", delimiter=",", dtype=int)[:, :2], axis=0)
    text = "".join(f'<node id="{node:.0f}" x="{lon}" y="{lat}"/>' for node, lat, lon in nodes)
    (folder / "nodes.xml").write_text(f"<nodes>{text}</nodes>")
    text = "".join(f'<edge id="{a}-{b}" from="{a}" to="{b}"/>' for a, b in edges if a != b)
    (folder / "edges.xml").write_text(f"<edges>{text}</edges>")
    options = [
        *("-n", "nodes.xml", "-e", "edges.xml", "-o", "downtown.net.xml", "--proj.utm"),
        *("--keep-edges.in-geo-boundary", boundary, "--default.speed", TWENTY_FIVE_MPH),
        *("--junctions.join", "--tls.guess", "--tls.guess.threshold", "33"),
    ]
    program = Path(SUMO_HOME, "bin/netconvert")
    subprocess.run([program, *options], cwd=folder, check=True, capture_output=True)
    return folder / "downtown.net.xml"


def measure(dispatcher: str, given: dict[str, Any]) -> list[float]:
    policy = {"policy": dispatcher} if dispatcher in OURS else {}
    scenario = Scenario(Settings(**parse_settings(COMMON | given | policy)))
    if dispatcher in OURS:
        summary = run_to_end(scenario).finish()
        names = "requests", "completed", "mean_wait_s", "p95_wait_s", "mean_journey_s"
        return [*(summary[name] for name in names), 100 * summary["empty_share"]]
    parts = scenario.trips, scenario.starts, scenario.travel, scenario.settings
    outcome = run_own_dispatcher(dispatcher, *parts)
    wait_s, journey_s = outcome.wait_s, outcome.journey_s
    return [
        *(len(wait_s), np.isfinite(journey_s).sum()),
        *(np.nanmean(wait_s), np.nanpercentile(wait_s, 95), np.nanmean(journey_s)),
        100 * outcome.empty_share,
    ]


def row(dispatcher: str, given: dict[str, Any]) -> list[object]:
    by_seed = np.array([measure(dispatcher, given | {"seed": seed}) for seed in SEEDS])
    (requests, served), means = by_seed[:, :2].sum(axis=0), by_seed[:, 2:].mean(axis=0)
    each_s = ", ".join(f"{wait_s:.1f}" for wait_s in by_seed[:, 2])
    return [
        *(given["vehicles"], f"`{dispatcher}`", f"{served:,.0f} of {requests:,.0f}"),
        f"{means[0]:.1f} ({each_s})",
        *(f"{mean:.0f}" for mean in means[1:]),
    ]


def main(names: list[str]) -> None:
    header = ["Fleet", "Dispatcher", "Served", "Mean wait, s", "95th, s", "Journey, s", "Empty, %"]
    cases = {"berlin": berlin, "manhattan": manhattan}
    for name in names or cases:
        with TemporaryDirectory() as folder:
            fleets = cases[name](Path(folder))
            if rows := [row(who, given) for given in fleets for who in (*OURS, *SUMOS)]:
                print(f"{name}\n\n{text_table(header, rows)}\n", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
