"""Writes a study's results: one tidy table, and what its report needs."""

from collections.abc import Mapping, Sequence
from pathlib import Path

from amod_dispatch.io.csv_cells import as_text
from amod_dispatch.record.digest import write_digests
from amod_dispatch.record.folder import write_table
from amod_dispatch.studies.trials import Trial

OUTCOMES = (
    *("requests", "completed", "mean_wait_s", "p95_wait_s", "mean_journey_s", "empty_share"),
    *("max_wait_s", "handoffs", "mean_standing_s", "reassignments"),
)
"""These are the same wherever a run is made."""
TIMINGS = "plan_ms_median", "plan_ms_p99", "wall_s"

Row = tuple[Mapping[str, object], Trial]
"""What was set for a run, besides its fleet and its seed, and how it went."""


def write_runs(path: Path, rows: Sequence[Row], figures: Sequence[str]) -> None:
    keys = [_key(row) for row in rows]
    names = list(keys[0]) if keys else ["policy", "vehicles", "seed"]
    write_table(
        path,
        {name: [_cell(key[name]) for key in keys] for name in names}
        | {name: [_figure(trial.summary[name]) for _, trial in rows] for name in figures},
    )


def write_results(folder: Path, rows: Sequence[Row], figures: Sequence[str]) -> None:
    """All that `amod report` reads."""
    write_runs(folder / "runs.csv", rows, figures)
    write_digests(folder, [(_key(row), row[1].digest) for row in rows if row[1].digest])


def _key(row: Row) -> dict[str, object]:
    labels, trial = row
    named = {f"set_{name}" if name in OUTCOMES else name: label for name, label in labels.items()}
    return {**named, "vehicles": trial.summary["vehicles"], "seed": trial.seed}


def _cell(value: object) -> str:
    text = str(value)
    try:
        float(text)
    except ValueError:
        return as_text(text)
    return text


def _figure(value: float | None) -> str:
    return "" if value is None else str(value)
