"""Reads a trip file's rows in one pass, and keeps the numbers of those that may be wanted."""

import math
import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from amod_dispatch.arrays import Floats, Point, as_points
from amod_dispatch.demand.trip_files.batches import Batch
from amod_dispatch.demand.trip_files.columns import Ends, Layout
from amod_dispatch.demand.trip_files.durations import parse_duration
from amod_dispatch.demand.trip_files.times import TimeReader
from amod_dispatch.errors import InputError
from amod_dispatch.io.cells import number, wkt_points

MOST_TRIPS = 5_000_000
MOST_SAMPLED = 2_000_000
_NOWHERE = math.nan, math.nan
_BETWEEN_POINTS = re.compile(r"[])] ?, ?[\[(]")
_NUMBER = re.compile(r"-?\d+\.?\d*(?:[eE][-+]?\d+)?")


class Scan:
    """One pass over a trip file. `optional` names the roles to read besides the time and ends."""

    def __init__(self, layout: Layout, times: TimeReader, optional: Sequence[str]) -> None:
        self._layout, self._times = layout, times
        self._optional = [role for role in optional if role in layout.where]
        self._codes: dict[str, int] = defaultdict(count().__next__)
        self.rows = 0
        self.unreadable_position = ""
        """The first cell of a position that is neither empty nor readable, worded for a message."""
        self.thinning = 1
        """The sampling interval: one row in this many has been kept."""

    @property
    def place_ids(self) -> list[str]:
        """The distinct cells that name zones or nodes. A row's `ends` are indices into them."""
        return list(self._codes)

    def read(self, batches: Iterable[Batch], may_thin: bool) -> dict[str, NDArray[Any]]:
        """Reads an array for each of `line`, `time`, `ends` and the optional roles."""
        no_rows = Batch(self._layout.header, np.zeros(0, np.int64), lambda _: [])
        parts, wanted = [self._columns(no_rows, self._times.read(no_rows))], 0
        for batch in batches:
            self.rows += len(batch.lines)
            stamps = self._times.read(batch)
            rows = np.flatnonzero(self._times.may_be_wanted(stamps))
            sample, wanted = rows[-wanted % self.thinning :: self.thinning], wanted + len(rows)
            parts.append(self._columns(batch.take(sample), stamps[sample]))
            if not may_thin and wanted > MOST_TRIPS:
                raise InputError(
                    f"over the limit of {MOST_TRIPS:,} trips in a run; pick a day with --date, or "
                    "some hours with --start and --end"
                )
            while may_thin and wanted > MOST_SAMPLED * self.thinning:
                self.thinning *= 2
                parts = [{name: column[::2].copy() for name, column in _joined(parts).items()}]
        return _joined(parts)

    def _columns(self, batch: Batch, stamps: NDArray[Any]) -> dict[str, NDArray[Any]]:
        columns = {"line": batch.lines, "time": stamps, "ends": self._ends(batch)}
        for role in self._optional:
            if [role] == self._layout.time_roles:
                columns[role] = stamps
            elif role.endswith("_time"):
                columns[role] = self._times.parse(batch, role)
            elif role == "id":
                columns[role] = np.array(batch.cells(self._layout.where[role]), object)
            else:
                columns[role] = self._numbers(batch.cells(self._layout.where[role]), parse_duration)
        return columns

    def _ends(self, batch: Batch) -> NDArray[Any]:
        """Reads a row of x, y, x, y for each trip, or else a code for each of its place ids."""
        columns, ends = list(map(batch.cells, self._layout.end_columns)), self._layout.ends
        if ends in (Ends.ZONES, Ends.NODES):
            codes = [list(map(self._codes.__getitem__, cells)) for cells in columns]
            return np.array(codes, np.int32).T
        positions = self._positions(columns)
        if not self.unreadable_position:
            for row, part in np.argwhere(np.isnan(positions)).tolist():
                index = part * len(columns) // 4
                if columns[index][row].strip():
                    self.unreadable_position = batch.quote(row, self._layout.end_columns[index])
                    break
        return positions

    def _positions(self, columns: Sequence[list[str]]) -> Floats:
        ends = self._layout.ends
        if ends is Ends.ROUTE:
            return np.array(list(map(_route_ends, columns[0]))).reshape(-1, 4)
        if ends is Ends.POINTS:
            points = [[(wkt_points(cell) or [_NOWHERE])[0] for cell in cells] for cells in columns]
            return np.hstack(list(map(as_points, points)))
        return np.column_stack(list(map(self._numbers, columns)))

    def _numbers(self, cells: list[str], parse: Callable[[str], float] = number) -> Floats:
        clean = self._layout.without_thousands
        try:
            # Python's own parser is far quicker, and is right unless points separate thousands.
            if clean("1.000") == "1.000":
                return np.fromiter(map(float, cells), float, len(cells))
        except ValueError:
            pass
        return np.fromiter(map(parse, map(clean, cells)), float, len(cells))


def _route_ends(cell: str) -> tuple[Point, Point]:
    """The first and last corners of a route, as a list of points or a WKT LINESTRING."""
    text = cell.strip()
    corners = text.split(",") if text[:1].isalpha() else _BETWEEN_POINTS.split(text)
    first, last = (_NUMBER.findall(corner)[:2] for corner in (corners[0], corners[-1]))
    if len(corners) < 2 or len(first + last) < 4 or not text.endswith(("]", ")", "}")):
        return _NOWHERE, _NOWHERE
    return (float(first[0]), float(first[1])), (float(last[0]), float(last[1]))


def _joined(parts: Sequence[dict[str, NDArray[Any]]]) -> dict[str, NDArray[Any]]:
    return {name: np.concatenate([part[name] for part in parts]) for name in parts[0]}
