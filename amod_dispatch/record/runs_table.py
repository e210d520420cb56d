"""Writes and reads runs.csv, which has one row for each run of a study."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from amod_dispatch.errors import InputError
from amod_dispatch.io.read_tables import read_columns
from amod_dispatch.io.write_tables import as_text, write_table
from amod_dispatch.record.digest import Digest, Key, read_digests, write_digests
from amod_dispatch.settings import DECLARED

RUNS = "runs.csv"
FIGURES = (
    *("requests", "completed", "mean_wait_s", "p95_wait_s", "mean_journey_s", "empty_share"),
    *("max_wait_s", "handoffs", "mean_standing_s", "reassignments"),
)
"""The figures of a run's summary that go into runs.csv, and are the same on every machine."""
TIMED_FIGURES = *FIGURES, "plan_ms_median", "plan_ms_p99", "wall_s"


@dataclass(frozen=True)
class RunResult:
    """The few figures that a study keeps of one run."""

    labels: Mapping[str, Any]
    """What was set for the run, by column: its policy, `vehicles`, `seed` and anything varied."""
    summary: Mapping[str, Any]
    digest: Digest | None = None
    journey_by_hour_s: Mapping[int, float] = field(default_factory=dict)
    """The mean journey time of the requests made in each hour."""


def run_columns(results: Sequence[RunResult], figures: Sequence[str]) -> dict[str, list[Any]]:
    """The columns of runs.csv: the runs' labels, and then the named figures."""
    rows = [_key(run) | {name: run.summary[name] for name in figures} for run in results]
    return {name: [row[name] for row in rows] for name in rows[0]}


def write_runs(path: Path, results: Sequence[RunResult], figures: Sequence[str]) -> None:
    """Writes a table of runs. A runs.csv also gets the digests that its report draws."""
    columns = run_columns(results, figures)
    write_table(path, {name: map(_cell, column) for name, column in columns.items()})
    if path.name == RUNS:
        write_digests(path.parent, [(_key(run), run.digest) for run in results if run.digest])


def read_runs(folder: Path) -> list[RunResult]:
    """Reads a folder's runs.csv, with the digests of its runs if they are there."""
    path = folder / RUNS
    table = read_columns(path, ["policy", "vehicles"], ["vehicles", *TIMED_FIGURES])
    if not table["policy"]:
        raise InputError(f"{path}: there are no runs in it")
    if not (table["vehicles"] >= 1).all():
        raise InputError(f"{path}: column vehicles: every run needs a fleet size")
    labels = ["scenario", "seed", *_label_columns(list(table))]
    digests = {_comparable(key): digest for key, digest in read_digests(folder)}
    key_columns = {tuple(name for name, _ in key) for key in digests}

    def digest(cells: Key) -> Digest | None:
        keys = (_comparable({name: cells.get(name) for name in names}) for names in key_columns)
        return next((digests[key] for key in keys if key in digests), None)

    rows = (dict(zip(table, row, strict=True)) for row in zip(*table.values(), strict=True))
    return [
        RunResult(
            {name: cells.get(name, "") for name in labels} | {"vehicles": int(cells["vehicles"])},
            {name: float(cells[name]) for name in TIMED_FIGURES if name in cells},
            digest(cells),
        )
        for cells in rows
    ]


def _key(run: RunResult) -> dict[str, Any]:
    """A run's labels by column. A setting that has a figure's name gets `set_` before it."""
    return {f"set_{name}" if name in FIGURES else name: text for name, text in run.labels.items()}


def _cell(value: object) -> str:
    text = "" if value is None else str(value)
    with suppress(ValueError):
        float(text)
        return text
    return as_text(text)


def _label_columns(columns: list[str]) -> list[str]:
    """The columns that say what was set: all to the left of the seed, and any setting's."""
    left = columns[: columns.index("seed")] if "seed" in columns else []
    known = {*left, *DECLARED}.difference(TIMED_FIGURES)
    return [name for name in columns if name in known]


def _comparable(key: Key) -> tuple[tuple[str, str | float], ...]:
    return tuple((name, _value(key[name])) for name in sorted(key))


def _value(cell: object) -> str | float:
    """Reads a cell as a spreadsheet may have saved it: 0.50 as 0,5, or true as TRUE."""
    text = "" if cell is None else str(cell).strip().lower()
    with suppress(ValueError):
        return float(text.replace(",", "."))
    return text
