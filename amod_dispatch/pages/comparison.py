"""The report that puts a folder's runs side by side.

A case is a scenario with a fleet size. A variant is a policy with its settings. Runs that differ
only in their seed are averaged.
"""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from amod_dispatch.arrays import Floats, as_points
from amod_dispatch.drawing.ground import Ground
from amod_dispatch.io.json_arrays import rounded
from amod_dispatch.io.write_files import write_text
from amod_dispatch.pages.page import REPORT, render
from amod_dispatch.pages.series import round_edges, waits_by_region
from amod_dispatch.record.digest import Digest
from amod_dispatch.record.estimates import grouped, mean, paired_change
from amod_dispatch.record.runs_table import RunResult

_NOT_SETTINGS = "scenario", "policy", "vehicles", "seed"
_RIDERS_PER_BIN = 30


def write_comparison(folder: Path, runs: list[RunResult]) -> None:
    """Writes the report of runs, as `read_runs` gives them."""
    page = render("comparison", "Runs side by side", comparison_data(runs))
    write_text(folder / REPORT, page)


def comparison_data(runs: list[RunResult]) -> dict[str, Any]:
    """The data that the comparison page draws, by scenario, fleet size and policy variant."""
    settings = [name for name in runs[0].labels if name not in _NOT_SETTINGS]
    varied = [name for name in settings if len(grouped(runs, name)) > 1]

    def with_variant(run: RunResult) -> RunResult:
        chosen = (f"{name} {run.labels[name]}" for name in varied if run.labels[name])
        variant = ", ".join([run.labels["policy"], *chosen])
        return replace(run, labels={**run.labels, "variant": variant})

    runs, scenarios = list(map(with_variant, runs)), []
    for name, own in grouped(runs, "scenario").items():
        ground = _ground(own)
        cases = [
            {"vehicles": fleet, "results": _results(case, ground)}
            for fleet, case in sorted(grouped(own, "vehicles").items())
        ]
        scenarios.append({"name": name, "ground": ground and ground.to_dict(), "cases": cases})
    return {"runs": len(runs), "variants": list(grouped(runs, "variant")), "scenarios": scenarios}


def _results(case: list[RunResult], ground: Ground | None) -> list[dict[str, Any]]:
    variants = grouped(case, "variant")
    first = next(iter(variants.values()))
    minutes = _joined(digest.waits_by_minute for digest in _digests(case))
    results = []
    for name, runs in variants.items():
        change = paired_change(runs, first, "mean_wait_s")
        result = {
            "variant": name,
            "seeds": len(runs),
            "figures": {figure: rounded(mean(runs, figure), 4) for figure in runs[0].summary},
            "waitChange": None if runs is first else rounded(change, 4),
        }
        if ground and (digests := _digests(runs)):
            bins = np.clip(minutes[:, 1].sum() / len(variants) / _RIDERS_PER_BIN, 6, 72)
            start_s, end_s = minutes[:, 0].min(), minutes[:, 0].max() + 59
            edges_s = round_edges(start_s, end_s, min(bins, (end_s - start_s) / 60))
            result["digest"] = _mean_digest(digests, ground, edges_s)
        results.append(result)
    return results


def _mean_digest(digests: list[Digest], ground: Ground, edges_s: Floats) -> dict[str, Any]:
    minute_s, *totals = _joined(digest.waits_by_minute for digest in digests).T
    riders, total_s = (np.histogram(minute_s, edges_s, weights=column)[0] for column in totals)
    return {
        "edgesS": edges_s.tolist(),
        "meanWaitS": rounded(total_s / np.where(riders, riders, np.nan)),
        "percentilesS": rounded(np.mean([d.wait_percentiles_s for d in digests], axis=0)),
        "timeShares": rounded(np.mean([digest.time_shares for digest in digests], axis=0), 4),
        "regions": waits_by_region(ground.regions, _joined(d.waits_by_place for d in digests)),
    }


def _ground(runs: list[RunResult]) -> Ground | None:
    """One background for the maps of all of a scenario's runs, so that they can be compared."""
    places = _joined(digest.waits_by_place[:, :2] for digest in _digests(runs))
    # Runs that share their requests share their places too.
    return Ground.around(np.unique(places, axis=0), as_points([])) if len(places) else None


def _digests(runs: list[RunResult]) -> list[Digest]:
    return [run.digest for run in runs if run.digest and len(run.digest.wait_percentiles_s)]


def _joined(tables: Iterable[Floats]) -> Floats:
    return np.concatenate(list(tables) or [np.zeros((0, 0))])
