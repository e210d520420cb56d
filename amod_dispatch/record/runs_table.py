"""Reads runs.csv, which has one row for each run of a comparison."""

from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from amod_dispatch.errors import InputError
from amod_dispatch.record.digest import Digest, Key, read_digests
from amod_dispatch.record.tables import read_table
from amod_dispatch.settings import DECLARED

FIGURES = (
    *("requests", "completed", "mean_wait_s", "p95_wait_s", "max_wait_s", "mean_journey_s"),
    *("empty_share", "handoffs", "mean_standing_s", "reassignments"),
    *("plan_ms_median", "plan_ms_p99"),
)


@dataclass(frozen=True)
class Row:
    scenario: str
    vehicles: int
    seed: str
    choices: dict[str, str]
    """The policy, and whatever else was set."""
    figures: dict[str, float]
    """NaN if there was nothing to measure."""
    digest: Digest | None


def read_runs(folder: Path) -> list[Row]:
    path = folder / "runs.csv"
    table = read_table(path, ["policy", "vehicles"], ["vehicles", *FIGURES])
    if not table["policy"]:
        raise InputError(f"{path}: there are no runs in it")
    if not (table["vehicles"] >= 1).all():
        raise InputError(f"{path}: column vehicles: every run needs a fleet size")
    choices = _choices(list(table))
    digests = {_comparable(key): digest for key, digest in read_digests(folder)}
    key_columns = {tuple(name for name, _ in key) for key in digests}

    def digest(cells: Key) -> Digest | None:
        keys = (_comparable({name: cells.get(name) for name in names}) for names in key_columns)
        return next((digests[key] for key in keys if key in digests), None)

    rows = (dict(zip(table, row, strict=True)) for row in zip(*table.values(), strict=True))
    return [
        Row(
            cells.get("scenario", ""),
            int(cells["vehicles"]),
            cells.get("seed", ""),
            {name: cells[name] for name in choices},
            {name: float(cells[name]) for name in FIGURES if name in cells},
            digest(cells),
        )
        for cells in rows
    ]


def _choices(columns: list[str]) -> list[str]:
    """What was set, rather than measured: whatever stands left of the seed, and any setting."""
    left = columns[: columns.index("seed")] if "seed" in columns else []
    others = ("scenario", "vehicles", "seed", *FIGURES)
    return [name for name in columns if (name in left or name in DECLARED) and name not in others]


def _comparable(key: Key) -> tuple[tuple[str, str | float], ...]:
    return tuple((name, _value(key[name])) for name in sorted(key))


def _value(cell: object) -> str | float:
    """A spreadsheet may save 0.50 as 0,5, and true as TRUE."""
    text = "" if cell is None else str(cell).strip().lower()
    with suppress(ValueError):
        return float(text.replace(",", "."))
    return text
