"""Condenses a run into a few kilobytes, so that a report can draw many runs side by side."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np

from amod_dispatch.arrays import Floats
from amod_dispatch.errors import refuse_if_corrupt
from amod_dispatch.io.files import read_versioned
from amod_dispatch.io.write_files import replace_file
from amod_dispatch.record.activity import fleet_use, leg_activities
from amod_dispatch.record.run_log import RunLog

DIGESTS = "digests.json"
FORMAT = 1
_SQUARES_ACROSS = 64

Key = Mapping[str, object]
"""The cells that tell a run's row in runs.csv from the others, by column."""


@dataclass(frozen=True)
class Digest:
    """One run's waits and use of the fleet, condensed for a comparison's charts."""

    waits_by_minute: Floats
    """A row for each minute: its start, the riders who asked in it, and their total wait."""
    waits_by_place: Floats
    """A row for each map square: its riders' mean x and y, their number and their total wait."""
    wait_percentiles_s: Floats
    """The 0th to the 100th percentile of the wait. Empty if nobody was picked up."""
    time_shares: Floats
    """Each Activity's share of the fleet's time, from the first request to the last."""

    @classmethod
    def of(cls, log: RunLog) -> "Digest":
        served = ~np.isnan(log.rides.pickup_s)
        wait_s, origin = log.rides.wait_s[served], log.rides.origin[served]
        minute_s = log.rides.requested_s[served, None] // 60 * 60
        side_m = np.subtract(*np.percentile(origin, [99, 1], axis=0)).max() if len(origin) else 0
        square = origin // (side_m / _SQUARES_ACROSS or 1)
        use = fleet_use(log, leg_activities(log), np.array(demand_span_s(log)))
        vehicles = np.concatenate(list(use.values()))
        return cls(
            _totals(minute_s, minute_s, wait_s),
            _totals(square, origin, wait_s),
            np.percentile(wait_s, range(101)) if len(wait_s) else wait_s,
            vehicles / vehicles.sum(),
        )

    def to_dict(self) -> dict[str, Any]:
        return {name: rows.round(4).tolist() for name, rows in vars(self).items()}

    @classmethod
    def from_dict(cls, content: Mapping[str, Any]) -> "Digest":
        shapes = {"waits_by_minute": (-1, 3), "waits_by_place": (-1, 4)}
        tables = ((np.array(content[name], float), name) for name in cls.__annotations__)
        return cls(*(table.reshape(shapes.get(name, -1)) for table, name in tables))


def demand_span_s(log: RunLog) -> tuple[float, float]:
    """The time from the first request to the last, or the whole run if they all came early."""
    asked_s = log.rides.requested_s
    start_s, end_s = log.span_s
    is_spread = len(asked_s) and asked_s[-1] - start_s > (end_s - start_s) / 2
    return start_s, float(asked_s[-1]) if is_spread else end_s


def write_digests(folder: Path, digests: Iterable[tuple[Key, Digest]]) -> None:
    runs = [{"key": dict(key), **digest.to_dict()} for key, digest in digests]
    with replace_file(folder / DIGESTS) as file:
        json.dump({"format": FORMAT, "runs": runs}, file, separators=(",", ":"), default=str)


def read_digests(folder: Path) -> list[tuple[Key, Digest]]:
    if not (path := folder / DIGESTS).exists():
        return []
    content = read_versioned(path, "digests", FORMAT)
    with refuse_if_corrupt(path):
        return [(dict(run["key"]), Digest.from_dict(run)) for run in content["runs"]]


def _totals(keys: Floats, where: Floats, wait_s: Floats) -> Floats:
    """Groups riders by `keys`, into rows of their mean `where`, their count and total wait."""
    group = np.unique(keys[:, 0] * 1e7 + keys[:, -1], return_inverse=True)[1].ravel()
    riders = np.bincount(group)
    middle = [np.bincount(group, axis) / riders for axis in where.T]
    return np.column_stack([*middle, riders, np.bincount(group, wait_s)]).round(2)
