"""Reads a run folder into a RunLog, even after a spreadsheet has saved or sorted its tables."""

import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from amod_dispatch.arrays import Floats, Points, as_points, grown
from amod_dispatch.city.frame import Frame, GeographicFrame
from amod_dispatch.city.globe import middle_of
from amod_dispatch.errors import InputError, refuse_if_corrupt
from amod_dispatch.io.files import read_versioned
from amod_dispatch.io.read_tables import read_columns
from amod_dispatch.record.run_log import (
    DETAIL_SHAPES,
    OPTIONAL_DETAIL_SHAPES,
    Details,
    Event,
    Legs,
    Rides,
    RunLog,
    rows_of,
)
from amod_dispatch.record.write_folder import DETAILS_FORMAT, FORMAT

_AXES = ("lon", "lat", "x", "y")
_PARALLEL = [("vehicle_ids", "vehicle_starts"), ("streets", "street_s"), ("plan_at_s", "plan_ms")]


def read_log(folder: Path) -> RunLog:
    summary = _read_summary(folder / "summary.json")
    trips = _Table(
        folder / "trips.csv",
        texts=["request_id", "status"],
        numbers=["requested_s", "pickup_s", "arrival_s", "handoffs"],
        places=["origin", "destination"],
    )
    drives = _Table(
        folder / "legs.csv", ["vehicle_id", "request_id"], ["start_s", "end_s"], ["from", "to"]
    )
    details, origin = _read_details(folder / "details.json", summary)
    frame = trips.frame(origin)
    order = np.argsort(trips.filled("requested_s"), kind="stable")
    rides = Rides(
        [trips["request_id"][row] for row in order],
        [trips["status"][row].lower() for row in order],
        **{name: trips[name][order] for name in ("requested_s", "pickup_s", "arrival_s")},
        handoffs=np.nan_to_num(trips["handoffs"][order]).astype(np.int64),
        origin=trips.points("origin", frame)[order],
        destination=trips.points("destination", frame)[order],
        source_id=[trips["source_id"][row] if "source_id" in trips else "" for row in order],
    )
    events = _read_events(folder / "events.csv") if details else None
    details = details or Details([], as_points([]))
    listed = details.vehicle_ids
    vehicle_ids = listed + sorted(set(drives["vehicle_id"]).difference(listed), key=_naturally)
    legs = Legs(
        rows_of(drives["vehicle_id"], vehicle_ids),
        rows_of(drives["request_id"], rides.id),
        drives.filled("start_s"),
        drives.filled("end_s"),
        drives.points("from", frame),
        drives.points("to", frame),
    ).in_order()
    if vehicle_ids != listed:
        starts = grown(details.vehicle_starts, len(vehicle_ids), 0)
        vehicles, first_legs = np.unique(legs.vehicle, return_index=True)
        starts[vehicles] = legs.start[first_legs]
        details = replace(details, vehicle_ids=vehicle_ids, vehicle_starts=starts)
    return RunLog(summary, rides, legs, details, events)


class _Table(dict[str, Any]):
    def __init__(self, path: Path, texts: list[str], numbers: list[str], places: list[str]) -> None:
        positions = [f"{place}_{axis}" for place in places for axis in _AXES]
        super().__init__(read_columns(path, texts + numbers, numbers + positions))
        self._path = path

    def filled(self, name: str) -> Floats:
        if name not in self:
            raise InputError(f"{self._path}: the header has no column {name}")
        if len(empty := np.flatnonzero(np.isnan(self[name]))):
            raise InputError(f"{self._path}, data row {empty[0] + 1}: {name} is empty")
        return self[name]

    def points(self, place: str, frame: Frame) -> Points:
        return frame.to_map(np.column_stack([self.filled(f"{place}_{a}") for a in frame.axes]))

    def frame(self, origin: Points | None) -> Frame:
        if "origin_x" in self:
            return Frame()
        if origin is None:
            columns = self.filled("origin_lon"), self.filled("origin_lat")
            origin = middle_of(np.column_stack(columns)) if len(columns[0]) else np.zeros(2)
        return GeographicFrame(*origin.tolist())


def _read_summary(path: Path) -> dict[str, Any]:
    summary = read_versioned(path, "run folder", FORMAT)
    settings = summary.get("settings", {})
    if not isinstance(settings, dict) or type(settings.get("stop_time_s", 0)) not in (int, float):
        raise InputError(f"{path}: settings is not as a run writes it")
    return summary


def _read_details(path: Path, summary: dict[str, Any]) -> tuple[Details | None, Points | None]:
    content = read_versioned(path, "details", DETAILS_FORMAT) if path.exists() else None
    # A release that writes no details may have put another run in this folder since.
    if not content or content.get("wall_s") != summary.get("wall_s"):
        return None, None
    with refuse_if_corrupt(path):
        arrays = {
            name: np.array(content[name], dtype=float).reshape(shape)
            for name, shape in DETAIL_SHAPES.items()
        }
        for name, shape in OPTIONAL_DETAIL_SHAPES.items():
            arrays[name] = np.array(content.get(name, []), dtype=np.int64).reshape(shape)
        if len(arrays["street_nodes"]) not in (0, len(arrays["streets"])):
            raise ValueError("streets and street_nodes differ in length")
        details = Details(list(map(str, content["vehicle_ids"])), **arrays)
        for one, other in _PARALLEL:
            if len(getattr(details, one)) != len(getattr(details, other)):
                raise ValueError(f"{one} and {other} differ in length")
        if not all(np.isfinite(arrays[name]).all() for name in arrays if name != "street_s"):
            raise ValueError("a number is missing")
        return details, as_points(content["origin"])[0]


def _read_events(path: Path) -> list[Event] | None:
    if not path.exists():
        return None
    _, *texts = Event._fields
    table = _Table(path, texts, ["time_s"], [])
    events = map(Event, table.filled("time_s").tolist(), *(table[name] for name in texts))
    return sorted(events, key=lambda event: event.time_s)


def _naturally(name: str) -> list[str]:
    return [part.zfill(20) for part in re.split(r"(\d+)", name)]
