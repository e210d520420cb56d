"""Writes the run folder. docs/files.md describes it."""

import json
from collections.abc import Callable, Iterable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from amod_dispatch.arrays import Points
from amod_dispatch.city.frame import Frame
from amod_dispatch.io.json_arrays import rounded, to_json
from amod_dispatch.io.write_files import write_text
from amod_dispatch.io.write_tables import as_text, fixed, write_table
from amod_dispatch.record.recorder import LegColumns
from amod_dispatch.record.run_log import DETAIL_SHAPES, OPTIONAL_DETAIL_SHAPES, Event, Rides, RunLog

FORMAT = 1
DETAILS_FORMAT = 1

Table = dict[str, NDArray[Any]]
"""A table's columns, by name. Text is an array of objects, and a missing number is NaN."""


def trip_table(rides: Rides, frame: Frame) -> Table:
    """The columns of trips.csv."""
    return {
        "request_id": np.array(rides.id, dtype=object),
        "status": np.array(rides.status, dtype=object),
        "requested_s": rides.requested_s,
        "pickup_s": rides.pickup_s,
        "arrival_s": rides.arrival_s,
        "handoffs": rides.handoffs,
        **_positions("origin", rides.origin, frame),
        **_positions("destination", rides.destination, frame),
        "source_id": np.array(rides.source_id, dtype=object),
    }


def leg_table(legs: LegColumns, frame: Frame) -> Table:
    """The columns of legs.csv, in order of the legs' start times."""
    order = np.argsort(legs.start_s, kind="stable")
    return {
        "vehicle_id": np.array(legs.vehicle_id, dtype=object)[order],
        "start_s": legs.start_s[order],
        "end_s": legs.end_s[order],
        **_positions("from", legs.start[order], frame),
        **_positions("to", legs.end[order], frame),
        "distance_m": legs.distance_m[order],
        "request_id": np.array(legs.ride_id, dtype=object)[order],
    }


class _Run(NamedTuple):
    """What a run folder's files are made from."""

    log: RunLog
    legs: LegColumns
    frame: Frame


def _write_summary(path: Path, run: _Run) -> None:
    write_text(path, json.dumps({"format": FORMAT, **run.log.summary}, indent=2) + "\n")


def _write_trips(path: Path, run: _Run) -> None:
    write_table(path, _cells(trip_table(run.log.rides, run.frame), run.frame))


def _write_legs(path: Path, run: _Run) -> None:
    write_table(path, _cells(leg_table(run.legs, run.frame), run.frame))


def _write_events(path: Path, run: _Run) -> None:
    events = run.log.events or []
    texts = {name: [as_text(getattr(e, name)) for e in events] for name in Event._fields[1:]}
    write_table(path, {"time_s": (f"{e.time_s:.3f}" for e in events), **texts})


def _write_details(path: Path, run: _Run) -> None:
    details = {
        "format": DETAILS_FORMAT,
        "wall_s": run.log.summary["wall_s"],
        "origin": run.frame.from_map(np.zeros(2)).tolist(),
        "vehicle_ids": run.log.details.vehicle_ids,
        **{name: rounded(getattr(run.log.details, name), 3) for name in DETAIL_SHAPES},
        **{name: getattr(run.log.details, name).tolist() for name in OPTIONAL_DETAIL_SHAPES},
    }
    write_text(path, to_json(details) + "\n")


RUN_FILES: dict[str, Callable[[Path, _Run], None]] = {
    "summary.json": _write_summary,
    "trips.csv": _write_trips,
    "legs.csv": _write_legs,
    "events.csv": _write_events,
    "details.json": _write_details,
}
"""The writer of each of a run's files. To add a file, name it here. A writer may write nothing."""


def write_run(folder: Path, log: RunLog, legs: LegColumns, frame: Frame) -> None:
    for name, write in RUN_FILES.items():
        write(folder / name, _Run(log, legs, frame))


def _positions(name: str, points: Points, frame: Frame) -> Table:
    columns = zip(frame.axes, frame.from_map(points).T, strict=True)
    return {f"{name}_{axis}": column for axis, column in columns}


def _cells(table: Table, frame: Frame) -> dict[str, Iterable[str]]:
    def cells(name: str, column: NDArray[Any]) -> Iterable[str]:
        if column.dtype == float:
            return fixed(column, frame.decimals if name.split("_")[-1] in frame.axes else 3)
        return map(as_text if column.dtype == object else str, column.tolist())

    return {name: cells(name, column) for name, column in table.items()}
