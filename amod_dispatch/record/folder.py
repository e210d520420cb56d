"""Writes the run folder. docs/files.md describes it."""

import csv
import json
from collections.abc import Iterable
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from amod_dispatch.arrays import Points
from amod_dispatch.city.frame import Frame
from amod_dispatch.io.csv_cells import as_text, fixed
from amod_dispatch.io.files import replace_text
from amod_dispatch.record.log import Rides
from amod_dispatch.record.recorder import LegColumns

FORMAT = 1
_ROWS_AT_ONCE = 1000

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


def write_run(
    folder: Path, rides: Rides, legs: LegColumns, summary: dict[str, Any], frame: Frame
) -> None:
    write_table(folder / "trips.csv", _cells(trip_table(rides, frame), frame))
    write_table(folder / "legs.csv", _cells(leg_table(legs, frame), frame))
    with replace_text(folder / "summary.json") as file:
        json.dump({"format": FORMAT, **summary}, file, indent=2)
        file.write("\n")


def write_table(path: Path, columns: dict[str, Iterable[str]]) -> None:
    with replace_text(path) as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(columns)
        rows = zip(*columns.values(), strict=True)
        while part := list(islice(rows, _ROWS_AT_ONCE)):
            # Joining is three times as quick, and is right unless a cell needs quoting.
            text = "\n".join(map(",".join, part)) + "\n"
            if sum(map(text.count, ',"\r\n')) == len(part) * len(columns):
                file.write(text)
            else:
                writer.writerows(part)


def _positions(name: str, points: Points, frame: Frame) -> Table:
    columns = zip(frame.axes, frame.from_map(points).T, strict=True)
    return {f"{name}_{axis}": column for axis, column in columns}


def _cells(table: Table, frame: Frame) -> dict[str, Iterable[str]]:
    def cells(name: str, column: NDArray[Any]) -> Iterable[str]:
        if column.dtype == float:
            return fixed(column, frame.decimals if name.split("_")[-1] in frame.axes else 3)
        return map(as_text if column.dtype == object else str, column.tolist())

    return {name: cells(name, column) for name, column in table.items()}
