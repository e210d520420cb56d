"""Writes the run folder. docs/files.md describes it."""

import csv
import json
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from operator import attrgetter
from pathlib import Path
from typing import Any

from amod_dispatch.arrays import Point, as_points
from amod_dispatch.city.frame import Frame
from amod_dispatch.files import replace_text
from amod_dispatch.sim.record import Record

FORMAT = 1


def write_run(folder: Path, record: Record, summary: dict[str, Any], frame: Frame) -> None:
    riders = list(record.riders.values())
    write_table(
        folder / "trips.csv",
        {
            "request_id": (as_text(rider.request.ride_id) for rider in riders),
            "status": (rider.status for rider in riders),
            "requested_s": (_fixed(rider.request.time_s) for rider in riders),
            "pickup_s": (_fixed(rider.pickup_s) for rider in riders),
            "arrival_s": (_fixed(rider.arrival_s) for rider in riders),
            "handoffs": (rider.handoffs for rider in riders),
            **_positions("origin", [rider.request.origin for rider in riders], frame),
            **_positions("destination", [rider.request.destination for rider in riders], frame),
        },
    )
    legs = sorted(record.legs, key=attrgetter("start_s"))
    write_table(
        folder / "legs.csv",
        {
            "vehicle_id": map(cache(as_text), map(attrgetter("vehicle_id"), legs)),
            "start_s": (f"{leg.start_s:.3f}" for leg in legs),
            "end_s": (f"{leg.end_s:.3f}" for leg in legs),
            **_positions("from", [leg.start for leg in legs], frame),
            **_positions("to", [leg.end for leg in legs], frame),
            "distance_m": (f"{leg.distance_m:.3f}" for leg in legs),
            "request_id": (as_text(leg.ride_id) for leg in legs),
        },
    )
    with replace_text(folder / "summary.json") as file:
        json.dump({"format": FORMAT, **summary}, file, indent=2)
        file.write("\n")


def write_table(path: Path, columns: dict[str, Iterable[object]]) -> None:
    with replace_text(path) as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(columns)
        writer.writerows(zip(*columns.values(), strict=True))


def as_text(cell: str) -> str:
    """Keeps a spreadsheet from running the cell as a formula."""
    return f"'{cell}" if cell.startswith(("=", "+", "-", "@", "'")) else cell


def _fixed(number: float | None) -> str:
    return "" if number is None else f"{number:.3f}"


def _positions(name: str, points: Sequence[Point], frame: Frame) -> dict[str, Iterator[str]]:
    as_cell = f"{{:.{frame.decimals}f}}".format
    columns = frame.from_map(as_points(points)).T
    return {
        f"{name}_{axis}": map(as_cell, column.flatten().data)
        for axis, column in zip(frame.axes, columns, strict=True)
    }
