"""Scores the policies on the real trips of 19 March 2012, having learnt from 1 March.

Run with: python -m benchmarks.policies [waits | roads | robustness | parts | resolution]
The trip files are looked for in $AMOD_DATA/trips.
"""

import os
import sys
from collections.abc import Mapping
from itertools import product
from pathlib import Path
from statistics import geometric_mean
from typing import Any

from amod_dispatch.io.terminal import text_table
from amod_dispatch.scenario.scenario import Scenario
from amod_dispatch.settings import Settings, parse_settings
from amod_dispatch.studies.cluster import Cluster

TRIPS = Path(os.environ.get("AMOD_DATA", "../shared/data"), "trips")
CASES = {
    "downtown": ("downtown", "csv", (27, 35, 45)),
    "tenth": ("manhattan", "csv", (480, 560, 680)),
    "manhattan": ("manhattan", "csv.gz", (5000, 6000)),
}
ROAD_FLEETS = 360, 480, 560, 680
"""The fleet sizes on real streets, which are quicker than the grid and so need fewer vehicles."""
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
    # On all of Manhattan `regional` takes seconds for each tick.
    pairs = [
        (row, p) for row, p in product(ROWS, policies) if (row[0], p) != ("manhattan", "regional")
    ]
    run = summaries({(row, policy): case(*row, policy=policy) for row, policy in reversed(pairs)})
    wait_s = {key: summary["mean_wait_s"] for key, summary in run.items()}
    cells = {key: f"{value:,.1f}" for key, value in wait_s.items()}
    ratio = {row: wait_s[row, "horizon"] / wait_s[row, "matching"] for row in ROWS}
    show(
        ["Case", "Fleet", *policies, "Ratio"],
        [
            [*row, *(cells.get((row, p), "not run") for p in policies), f"{ratio[row]:.2f}"]
            for row in ROWS
        ],
    )
    means = (geometric_mean(ratio[row] for row in rows) for rows in (ROWS[:3], ROWS[3:]))
    print("The ratio's geometric mean is {:.2f} downtown, and {:.2f} elsewhere".format(*means))

    columns = {
        "95th percentile (s)": lambda s: f"{s['p95_wait_s']:,.0f}",
        "Longest wait (s)": lambda s: f"{s['max_wait_s']:,.0f}",
        "Mean journey (s)": lambda s: f"{s['mean_journey_s']:,.0f}",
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


def roads() -> None:
    streets, policies = TRIPS.parent / "samples/roads/openridepool", ["horizon", "matching"]
    run = summaries(
        {
            (fleet, policy): case("tenth", fleet, policy=policy, roads=streets)
            for fleet, policy in product(ROAD_FLEETS, policies)
        }
    )
    columns = {
        "Mean wait (s)": "{mean_wait_s:.1f}",
        "95th percentile (s)": "{p95_wait_s:.0f}",
        "Empty share": "{empty_share:.3f}",
        "Rides": "{completed:,}",
    }
    show(
        ["Fleet", *columns],
        [
            [
                fleet,
                *(
                    " / ".join(c.format_map(run[fleet, p]) for p in policies)
                    for c in columns.values()
                ),
            ]
            for fleet in ROAD_FLEETS
        ],
    )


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
    rows, policies = list(product(conditions, CASES["tenth"][2])), ["horizon", "matching"]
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
        "No prices": {"price_weight": 0},
    }
    run = summaries({(row, v): case(*row, **variants[v]) for row, v in product(ROWS[:6], variants)})
    cell = "{mean_wait_s:.1f} / {mean_journey_s:.0f}".format_map
    show(
        ["Case", "Fleet", *variants],
        [[*row, *(cell(run[row, v]) for v in variants)] for row in ROWS[:6]],
    )
    print("Handoffs made:", sum(run[row, "Whole"]["handoffs"] for row in ROWS[:6]))


def resolution() -> None:
    counts, steps_s = (20, 60, 130, 260), (60, 120, 240)
    run = summaries(
        {(n, s): case("tenth", 560, regions=n, step_s=s) for n, s in product(counts, steps_s)}
    )
    cell = "{mean_wait_s:.1f}".format_map
    show(
        ["Regions", *(f"Steps of {step_s} s" for step_s in steps_s)],
        [[count, *(cell(run[count, step_s]) for step_s in steps_s)] for count in counts],
    )


def show(header: list[str], rows: list[list[Any]]) -> None:
    print(f"\n{text_table(header, rows)}\n", flush=True)


if __name__ == "__main__":
    benchmarks = {
        function.__name__: function for function in (waits, roads, robustness, parts, resolution)
    }
    for name in sys.argv[1:] or benchmarks:
        benchmarks[name]()
