"""Looks for cases in which the default policy is worse than `matching`, in invented towns.

Run with: python -m benchmarks.sweep [FIRST_SEED [TOWNS]]
"""

import sys
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path
from statistics import geometric_mean, mean
from tempfile import TemporaryDirectory
from typing import NamedTuple

from amod_dispatch.api import simulate
from benchmarks.policies import show
from benchmarks.towns import town


class Outcome(NamedTuple):
    seed: int
    fleet: int
    traits: dict[str, str]
    lost_s: tuple[float, ...]
    """The mean wait under `horizon` and `matching`. An expired ride counts as twice its limit."""
    empty_share: tuple[float, ...]

    @property
    def ratio(self) -> float:
        return self.lost_s[0] / self.lost_s[1]


def outcome(seed: int) -> Outcome:
    with TemporaryDirectory() as folder:
        traits, settings = town(seed, Path(folder))
        runs = [simulate(policy=name, **settings).summary for name in ("horizon", "matching")]
    lost_s = []
    for run in runs:
        served, expired = run["completed"], run["statuses"].get("expired", 0)
        total_s = served * run["mean_wait_s"] + expired * 2 * settings.get("max_wait_s", 0)
        lost_s.append(total_s / (served + expired))
    empty_share = tuple(run["empty_share"] for run in runs)
    return Outcome(seed, settings["vehicles"], traits, tuple(lost_s), empty_share)


def sweep(first_seed: int = 0, towns: int = 100) -> None:
    with ProcessPoolExecutor() as pool:
        outcomes = list(pool.map(outcome, range(first_seed, first_seed + towns)))
    groups = {"all": outcomes}
    for each in outcomes:
        for name, kind in {"fleet": f"{each.fleet:4}", **each.traits}.items():
            groups.setdefault(f"{name}: {kind}", []).append(each)
    show(
        ["Towns", "Count", "Mean wait over matching's", "Worst", "Empty share"],
        [[name, *_figures(group)] for name, group in sorted(groups.items())],
    )
    show(
        ["Seed", "Fleet", *outcomes[0].traits, "Mean wait (s)", "Empty share"],
        [
            [
                *(each.seed, each.fleet, *each.traits.values()),
                "{:.0f} / {:.0f}".format(*each.lost_s),
                "{:.2f} / {:.2f}".format(*each.empty_share),
            ]
            for each in sorted(outcomes, key=lambda each: -each.ratio)
            if each.ratio > 1
        ],
    )


def _figures(group: list[Outcome]) -> list[object]:
    ratios = [each.ratio for each in group]
    empty = " / ".join(f"{mean(each.empty_share[side] for each in group):.2f}" for side in (0, 1))
    return [len(group), f"{geometric_mean(ratios):.2f}", f"{max(ratios):.2f}", empty]


if __name__ == "__main__":
    sweep(*map(int, sys.argv[1:]))
