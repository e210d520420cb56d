"""The report that puts a folder's runs side by side.

A case is a scenario with a fleet size. A variant is a policy with its settings. Runs that differ
only in their seed are averaged.
"""

import math
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, TypeVar

import numpy as np

from amod_dispatch.arrays import Floats, as_points
from amod_dispatch.drawing.ground import Ground
from amod_dispatch.io.files import replace_text
from amod_dispatch.io.json_arrays import rounded
from amod_dispatch.pages.page import REPORT, render
from amod_dispatch.pages.series import round_edges, waits_by_region
from amod_dispatch.record.digest import Digest
from amod_dispatch.record.estimates import Estimate
from amod_dispatch.record.runs_table import Row, read_runs

_Key = TypeVar("_Key")
_RIDERS_PER_BIN = 30


def write_comparison(folder: Path) -> Path:
    """From runs.csv, and digests.json if it is there."""
    page = render("comparison", "Runs side by side", comparison_data(read_runs(folder)))
    with replace_text(folder / REPORT) as file:
        file.write(page)
    return folder / REPORT


def comparison_data(rows: list[Row]) -> dict[str, Any]:
    settings = [name for name in rows[0].choices if name != "policy"]
    varied = [name for name in settings if len({row.choices[name] for row in rows}) > 1]

    def variant(row: Row) -> str:
        chosen = (f"{name} {row.choices[name]}" for name in varied if row.choices[name])
        return ", ".join([row.choices["policy"], *chosen])

    scenarios = []
    for name, runs in _grouped(rows, lambda row: row.scenario).items():
        ground = _ground(runs)
        fleets = sorted(_grouped(runs, lambda row: row.vehicles).items())
        cases = [
            {"vehicles": fleet, "results": _results(_grouped(case, variant), ground)}
            for fleet, case in fleets
        ]
        scenarios.append({"name": name, "ground": ground and ground.plain(), "cases": cases})
    return {"runs": len(rows), "variants": list(_grouped(rows, variant)), "scenarios": scenarios}


def _results(variants: dict[str, list[Row]], ground: Ground | None) -> list[dict[str, Any]]:
    first = next(iter(variants.values()))
    minutes = _joined(d.waits_by_minute for rows in variants.values() for d in _digests(rows))
    results = []
    for name, rows in variants.items():
        result = {
            "variant": name,
            "seeds": len(rows),
            "figures": {
                key: _estimate(row.figures[key] for row in rows) for key in rows[0].figures
            },
            "waitChange": None if rows is first else _wait_change(rows, first),
        }
        if ground and (digests := _digests(rows)):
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


def _wait_change(rows: list[Row], rivals: list[Row]) -> list[float | None]:
    """As a share of the rival's. Pairing by seed cancels the luck that the two share."""
    theirs = {row.seed: row.figures.get("mean_wait_s") for row in rivals}
    return _estimate(
        row.figures["mean_wait_s"] / rival - 1 for row in rows if (rival := theirs.get(row.seed))
    )


def _estimate(values: Iterable[float]) -> list[float | None]:
    return rounded(Estimate.of(value for value in values if not math.isnan(value)), 4)


def _ground(rows: list[Row]) -> Ground | None:
    """One for all of a scenario's runs, so that their maps can be compared."""
    places = _joined(digest.waits_by_place[:, :2] for digest in _digests(rows))
    # Runs that share their requests share their places too.
    return Ground.around(np.unique(places, axis=0), as_points([])) if len(places) else None


def _digests(rows: list[Row]) -> list[Digest]:
    return [row.digest for row in rows if row.digest and len(row.digest.wait_percentiles_s)]


def _joined(tables: Iterable[Floats]) -> Floats:
    return np.concatenate(list(tables) or [np.zeros((0, 0))])


def _grouped(rows: list[Row], key: Callable[[Row], _Key]) -> dict[_Key, list[Row]]:
    groups: dict[_Key, list[Row]] = {}
    for row in rows:
        groups.setdefault(key(row), []).append(row)
    return groups
