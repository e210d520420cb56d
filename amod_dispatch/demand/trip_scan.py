"""Reads a trip file's rows in one pass, and keeps the numbers of those that may be wanted."""

import math
import re
from array import array
from collections import Counter
from collections.abc import Callable, Sequence
from datetime import date
from functools import lru_cache

import numpy as np

from amod_dispatch.arrays import Floats
from amod_dispatch.demand.columns import Ends, Layout
from amod_dispatch.demand.timestamps import UNREADABLE, Timestamps
from amod_dispatch.demand.trip_rows import Rows
from amod_dispatch.demand.zones import Zones
from amod_dispatch.errors import InputError
from amod_dispatch.io.cells import number, wkt_points
from amod_dispatch.settings.kinds import DAY_S

MOST_TRIPS = 5_000_000
MOST_SAMPLED = 2_000_000
_WIDTH = 7
_CLOCK_ALONE = re.compile(r"\s*\d\d?:")
_MIDNIGHT = re.compile(r"[ T](0?0|12):00.*")


class Scan:
    """One pass over a trip file, keeping the rows in a window of the day, and on `day` if given."""

    def __init__(self, layout: Layout, window_s: tuple[int, int], day: date | None) -> None:
        self._layout = layout
        self._window_s = window_s
        self._ordinal = day.toordinal() if day else None
        self._time_columns = [layout.where[role] for role in layout.time_roles]
        date_column = layout.where.get("date")
        self._date_column = None if date_column in self._time_columns else date_column
        self.timestamps = Timestamps(layout.name(layout.time_roles[0]).lower().endswith("_s"))
        self.rows_by_date: Counter[int] = Counter()
        self.thinning = 1
        """The sampling interval: one row in this many has been kept."""

    def read(self, rows: Rows, zones: Zones | None, may_thin: bool, timed: bool) -> Floats:
        """Reads the rows into a table of the date's key, time of day, duration and both ends' x, y.

        An end in a zone has the zone's index as its x. What cannot be read is NaN.
        """
        (start_s, end_s), ordinal = self._window_s, self._ordinal
        read_time, read_ends, rows_by_date = self._time, self._ends_reader(zones), self.rows_by_date
        width, values, wanted = len(self._layout.header), array("d"), 0
        most = _WIDTH * (MOST_SAMPLED if may_thin else MOST_TRIPS)
        for row in rows:
            if len(row) < width:
                row = [*row, *[""] * width]
            key, clock_s = read_time(row)
            rows_by_date[key] += 1
            if key == UNREADABLE or not start_s <= clock_s % DAY_S < end_s:
                continue
            if ordinal and ordinal not in self.timestamps.readings[key]:
                continue
            if wanted % self.thinning == 0:
                duration_s = self._duration_s(row) if timed else math.nan
                values.extend((key, clock_s, duration_s, *read_ends(row)))
                if len(values) > most:
                    values = self._thinned(values, may_thin)
            wanted += 1
        return np.frombuffer(values).reshape(-1, _WIDTH)

    def _thinned(self, values: "array[float]", may_thin: bool) -> "array[float]":
        if not may_thin:
            raise InputError(
                f"over the limit of {MOST_TRIPS:,} trips in a run; pick a day with --date, or "
                "some hours with --start and --end"
            )
        self.thinning *= 2
        return array("d", np.frombuffer(values).reshape(-1, _WIDTH)[::2].tobytes())

    def _time(self, row: Sequence[str]) -> tuple[int, float]:
        for column in self._time_columns:
            text = row[column]
            if self._date_column is not None and _CLOCK_ALONE.match(text):
                day = _MIDNIGHT.sub("", row[self._date_column].strip())
                text = f"{day or 'no date'} {text.strip()}"
            if (found := self.timestamps.split(text))[0] != UNREADABLE:
                break
        return found

    def _duration_s(self, row: Sequence[str]) -> float:
        where, split = self._layout.where, self.timestamps.split
        if "duration_s" in where:
            return number(self._layout.without_thousands(row[where["duration_s"]]))
        if "pickup_time" in where and "dropoff_time" in where:
            return (
                split(row[where["dropoff_time"]])[1] - split(row[where["pickup_time"]])[1]
            ) % DAY_S
        return math.nan

    def _ends_reader(self, zones: Zones | None) -> Callable[[Sequence[str]], Sequence[float]]:
        columns = [self._layout.where[role] for role in self._layout.ends.roles]
        if zones:
            index, (pickup, dropoff) = lru_cache(100_000)(zones.index), columns
            return lambda row: (index(row[pickup]), 0, index(row[dropoff]), 0)
        if self._layout.ends is Ends.POINTS:
            nowhere = [(math.nan, math.nan)]
            return lambda row: [x for k in columns for x in (wkt_points(row[k]) or nowhere)[0]]
        without_thousands = self._layout.without_thousands
        return lambda row: [number(without_thousands(row[column])) for column in columns]
