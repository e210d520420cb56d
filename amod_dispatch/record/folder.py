"""Writes the run folder. docs/files.md describes it."""

import csv
import json
from collections.abc import Iterable, Iterator
from functools import cache
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from amod_dispatch.arrays import Points
from amod_dispatch.city.frame import Frame
from amod_dispatch.io.csv_cells import as_text, fixed
from amod_dispatch.io.files import replace_text
from amod_dispatch.record.log import Rides
from amod_dispatch.record.recorder import LegColumns

FORMAT = 1
_ROWS_AT_ONCE = 1000


def write_run(
    folder: Path, rides: Rides, legs: LegColumns, summary: dict[str, Any], frame: Frame
) -> None:
    write_table(
        folder / "trips.csv",
        {
            "request_id": map(as_text, rides.id),
            "status": rides.status,
            "requested_s": fixed(rides.requested_s, 3),
            "pickup_s": fixed(rides.pickup_s, 3),
            "arrival_s": fixed(rides.arrival_s, 3),
            "handoffs": map(str, rides.handoffs.tolist()),
            **_positions("origin", rides.origin, frame),
            **_positions("destination", rides.destination, frame),
        },
    )
    order = np.argsort(legs.start_s, kind="stable")
    write_table(
        folder / "legs.csv",
        {
            "vehicle_id": map(cache(as_text), np.array(legs.vehicle_id, dtype=object)[order]),
            "start_s": fixed(legs.start_s[order], 3),
            "end_s": fixed(legs.end_s[order], 3),
            **_positions("from", legs.start[order], frame),
            **_positions("to", legs.end[order], frame),
            "distance_m": fixed(legs.distance_m[order], 3),
            "request_id": map(as_text, np.array(legs.ride_id, dtype=object)[order]),
        },
    )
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


def _positions(name: str, points: Points, frame: Frame) -> dict[str, Iterator[str]]:
    columns = zip(frame.axes, frame.from_map(points).T, strict=True)
    return {f"{name}_{axis}": fixed(column, frame.decimals) for axis, column in columns}
