"""Writes the run folder. docs/files.md describes it."""

import json
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from amod_dispatch.arrays import Points
from amod_dispatch.city.frame import Frame
from amod_dispatch.io.json_arrays import rounded, to_json
from amod_dispatch.io.write_files import replace_text
from amod_dispatch.io.write_tables import as_text, fixed, write_table
from amod_dispatch.record.recorder import LegColumns
from amod_dispatch.record.run_log import DETAIL_SHAPES, Event, Rides, RunLog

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


def write_run(folder: Path, log: RunLog, legs: LegColumns, frame: Frame) -> None:
    write_table(folder / "trips.csv", _cells(trip_table(log.rides, frame), frame))
    write_table(folder / "legs.csv", _cells(leg_table(legs, frame), frame))
    with replace_text(folder / "summary.json") as file:
        print(json.dumps({"format": FORMAT, **log.summary}, indent=2), file=file)

    events = log.events or []
    texts = {name: [as_text(getattr(e, name)) for e in events] for name in Event._fields[1:]}
    write_table(folder / "events.csv", {"time_s": (f"{e.time_s:.3f}" for e in events), **texts})
    details = {
        "format": DETAILS_FORMAT,
        "wall_s": log.summary["wall_s"],
        "origin": frame.from_map(np.zeros(2)).tolist(),
        "vehicle_ids": log.details.vehicle_ids,
        **{name: rounded(getattr(log.details, name), 3) for name in DETAIL_SHAPES},
    }
    with replace_text(folder / "details.json") as file:
        print(to_json(details), file=file)


def _positions(name: str, points: Points, frame: Frame) -> Table:
    columns = zip(frame.axes, frame.from_map(points).T, strict=True)
    return {f"{name}_{axis}": column for axis, column in columns}


def _cells(table: Table, frame: Frame) -> dict[str, Iterable[str]]:
    def cells(name: str, column: NDArray[Any]) -> Iterable[str]:
        if column.dtype == float:
            return fixed(column, frame.decimals if name.split("_")[-1] in frame.axes else 3)
        return map(as_text if column.dtype == object else str, column.tolist())

    return {name: cells(name, column) for name, column in table.items()}
