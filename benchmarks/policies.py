"""Scores the policies on the real trips of 19 March 2012, having learnt from 1 March.

Run with: python -m benchmarks.policies [waits | roads | limits | robustness | parts | resolution]
The trip files are looked for in $AMOD_DATA/trips.
"""

import os
import sys
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import product
from pathlib import Path
from statistics import geometric_mean
from typing import Any

from amod_dispatch.io.terminal import text_table
from amod_dispatch.scenario.scenario import Scenario
from amod_dispatch.settings import Settings, parse_settings
from amod_dispatch.studies.cluster import Cluster
from benchmarks.foresight import least_mean_wait_s

TRIPS = Path(os.environ.get("AMOD_DATA", "../shared/data"), "trips")
CASES = {
    "downtown": ("downtown", "csv", (27, 35, 45)),
    "tenth": ("manhattan", "csv", (480, 560, 680)),
    "manhattan": ("manhattan", "csv.gz", (5000, 6000)),
}
ROAD_FLEETS = 290, 330, 480
"""The fleet sizes on real streets, which are quicker than the grid and so need fewer vehicles."""
STREETS = TRIPS.parent / "samples/roads/openridepool"
RIVALS = "horizon", "matching"
WAITS = {
    "Mean wait (s)": "{mean_wait_s:.1f}",
    "Longest wait (s)": "{max_wait_s:,.0f}",
    "Empty share": "{empty_share:.3f}",
}
ROWS = [(name, fleet) for name, (*_, fleets) in CASES.items() for fleet in fleets]


def case(name: str, fleet: int, **changes: Any) -> Settings:
    scenario, suffix, _ = CASES[name]
    given = {
        "trips": TRIPS / f"{name}-2012-03-19.{suffix}",
        "history": TRIPS / f"{name}-2012-03-01.{suffix}",
        "vehicles": fleet,
    }
    return Scenario.load(scenario, parse_settings(given | changes)).settings


def summaries(runs: Mapping[Any, Settings]) -> dict[Any, dict[str, Any]]:
    with Cluster() as cluster:
        results = dict(cluster.run(dict(enumerate(runs.values()))))
    return {key: results[number].summary for number, key in enumerate(runs)}


def waits() -> None:
    policies = ["nearest", "collaborative", "markov", "regional", "matching", "horizon"]
    run = summaries({(row, p): case(*row, policy=p) for row, p in product(ROWS[::-1], policies)})
    wait_s = {key: summary["mean_wait_s"] for key, summary in run.items()}
    cells = {key: f"{value:,.1f}" for key, value in wait_s.items()}
    ratio = {row: wait_s[row, "horizon"] / wait_s[row, "matching"] for row in ROWS}
    show(
        ["Case", "Fleet", *policies, "Ratio"],
        [[*row, *(cells[row, p] for p in policies), f"{ratio[row]:.2f}"] for row in ROWS],
    )
    means = (geometric_mean(ratio[row] for row in rows) for rows in (ROWS[:3], ROWS[3:]))
    print("The ratio's geometric mean is {:.2f} downtown, and {:.2f} elsewhere".format(*means))

    columns = {
        "95th percentile (s)": lambda s: f"{s['p95_wait_s']:,.0f}",
        "Longest wait (s)": lambda s: f"{s['max_wait_s']:,.0f}",
        "Empty share": lambda s: f"{s['empty_share']:.3f}",
        "Reassignments per ride": lambda s: f"{s['reassignments'] / s['requests']:.2f}",
    }
    show(
        ["Case", "Fleet", *columns],
        [
            [*row]
            + [f"{f(run[row, 'horizon'])} / {f(run[row, 'matching'])}" for f in columns.values()]
            for row in ROWS
        ],
    )


def side_by_side(run: Mapping[Any, dict[str, Any]], row: Any, cells: Iterable[str]) -> list[str]:
    """Formats a row's summaries, as `horizon` / `matching`."""
    return [" / ".join(cell.format_map(run[row, p]) for p in RIVALS) for cell in cells]


def roads() -> None:
    cases = {fleet: case("tenth", fleet, roads=STREETS) for fleet in ROAD_FLEETS}
    run = summaries({(n, p): replace(cases[n], policy=p) for n, p in product(cases, RIVALS)})
    ratio = {n: run[n, "horizon"]["mean_wait_s"] / run[n, "matching"]["mean_wait_s"] for n in cases}
    bound_s = {n: f"{least_mean_wait_s(Scenario(cases[n])):.1f}" for n in cases}
    show(
        ["Fleet", *WAITS, "Ratio", "Lower bound (s)"],
        [[n, *side_by_side(run, n, WAITS.values()), f"{ratio[n]:.2f}", bound_s[n]] for n in cases],
    )
    print(f"The ratio's geometric mean is {geometric_mean(ratio.values()):.3f}")


def limits() -> None:
    stops = {"stops": TRIPS.parent / "fleets/transfer_stops.csv", "stops_for": "handoffs"}
    cases = {
        "16:00 to 20:00, 600 vehicles": case("tenth", 600, start="16:00", end="20:00"),
        "Six stops for handoffs, 680 vehicles": case("tenth", 680, **stops),
        "`--max-wait 300`, 480 vehicles": case("tenth", 480, max_wait_s=300),
        "`--max-wait 300`, 560 vehicles": case("tenth", 560, max_wait_s=300),
    }
    run = summaries({(c, p): replace(cases[c], policy=p) for c, p in product(cases, RIVALS)})
    columns = WAITS | {"Rides served": "{completed:,}"}
    show(["Case", *columns], [[c, *side_by_side(run, c, columns.values())] for c in cases])


def robustness() -> None:
    conditions: dict[str, dict[str, Any]] = {
        "20% noise, and the planner believes in 25% more speed": {
            "travel_noise": 0.2,
            "speed_m_per_s": 4.4 * 1.25,
            "true_speed_factor": 1 / 1.25,
        },
        "20% noise, and the planner believes in 25% less speed": {
            "travel_noise": 0.2,
            "speed_m_per_s": 4.4 * 0.75,
            "true_speed_factor": 1 / 0.75,
        },
        "No history and no demand model": {"history": "", "demand_model": ""},
    }
    rows, policies = list(product(conditions, CASES["tenth"][2])), RIVALS
    run = summaries(
        {
            (name, fleet, policy): case("tenth", fleet, policy=policy, **conditions[name])
            for (name, fleet), policy in product(rows, policies)
        }
    )
    show(
        ["Condition", "Fleet", *policies],
        [[*row, *(f"{run[(*row, p)]['mean_wait_s']:.1f}" for p in policies)] for row in rows],
    )


def parts() -> None:
    variants: dict[str, dict[str, Any]] = {
        "Whole": {},
        "No forecast": {"forecast": False},
        "No prices in pickups": {"price_weight": 0},
        "The LP every 90 s": {"solve_every_s": 90},
    }
    run = summaries({(row, v): case(*row, **variants[v]) for row, v in product(ROWS[:6], variants)})
    cell = "{mean_wait_s:.1f} / {empty_share:.3f}".format_map
    show(
        ["Case", "Fleet", *variants],
        [[*row, *(cell(run[row, v]) for v in variants)] for row in ROWS[:6]],
    )


def resolution() -> None:
    changes = [("regions", 20), ("regions", 60), ("regions", 260), ("step_s", 60), ("step_s", 240)]
    run = summaries({f"`{name}` {n}": case("tenth", 560, **{name: n}) for name, n in changes})
    show(list(run), [[f"{summary['mean_wait_s']:.1f}" for summary in run.values()]])


def show(header: list[str], rows: list[list[Any]]) -> None:
    print(f"\n{text_table(header, rows)}\n", flush=True)


if __name__ == "__main__":
    benchmarks = {
        function.__name__: function
        for function in (waits, roads, limits, robustness, parts, resolution)
    }
    for name in sys.argv[1:] or benchmarks:
        benchmarks[name]()
