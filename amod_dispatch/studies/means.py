"""Shows a study's means over its seeds, as tables for a terminal and as a plot."""

from collections.abc import Sequence
from pathlib import Path

from amod_dispatch.io.terminal import text_table
from amod_dispatch.record.estimates import grouped, mean, paired_change
from amod_dispatch.record.runs_table import RunResult
from amod_dispatch.studies.plots import Curves, Panel, draw

_SHOWN = {
    "mean_wait_s": ("Mean wait (s)", ",.1f"),
    "p95_wait_s": ("95th percentile (s)", ",.0f"),
    "mean_journey_s": ("Mean journey (s)", ",.0f"),
    "empty_share": ("Empty share", ".3f"),
}
_TITLES = [title for title, _ in _SHOWN.values()]


def study_table(results: Sequence[RunResult]) -> str:
    """A row of means for each set of runs that differ only in their seed."""
    names = [name for name in results[0].labels if name != "seed"]
    rows = ([*labels, *_means(runs)] for labels, runs in grouped(results, *names).items())
    return text_table([*names, *_TITLES], rows)


def comparison_table(results: Sequence[RunResult]) -> str:
    """A row of means for each fleet size and policy, with its wait against the first policy's."""
    first, *others = grouped(results, "policy")
    rows = []
    for fleet, case in sorted(grouped(results, "vehicles").items()):
        by_policy = grouped(case, "policy")
        for policy, runs in by_policy.items():
            change = paired_change(runs, by_policy[first], "mean_wait_s")
            against = ["" if policy == first else f"{change:+.0%}"] if others else []
            rows.append([f"{fleet:,}", policy, *_means(runs), *against])
    against = [f"Wait against {first}"] if others else []
    return text_table(["Vehicles", "Policy", *_TITLES, *against], rows)


def curves(results: Sequence[RunResult], figure: str) -> Curves:
    """The mean of a figure for each policy, by fleet size."""
    return {
        policy: {n: mean(runs, figure) for n, runs in sorted(grouped(own, "vehicles").items())}
        for policy, own in grouped(results, "policy").items()
    }


def plot_comparison(path: Path, results: Sequence[RunResult]) -> None:
    """Plots wait and empty driving against fleet size."""
    figures = "mean_wait_s", "empty_share"
    draw(path, *(Panel(curves(results, key), "Vehicles", _SHOWN[key][0]) for key in figures))


def _means(runs: Sequence[RunResult]) -> list[str]:
    return [format(mean(runs, figure), spec) for figure, (_, spec) in _SHOWN.items()]
