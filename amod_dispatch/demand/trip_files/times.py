"""Reads a trip file's times, and settles from all of them what they mean."""

import shlex
from collections import Counter
from datetime import date, timedelta

import numpy as np

from amod_dispatch.arrays import Bools, Floats
from amod_dispatch.demand.trip_files.batches import Batch
from amod_dispatch.demand.trip_files.columns import Layout
from amod_dispatch.demand.trip_files.date_order import (
    ORDERS,
    date_order,
    misconverted_date,
    order_in_doubt,
)
from amod_dispatch.demand.trip_files.time_zones import TimeZone, offset_text
from amod_dispatch.demand.trip_files.timestamps import (
    EPOCH,
    NO_DATE,
    UNREADABLE,
    Stamps,
    Timestamps,
)
from amod_dispatch.demand.trip_files.units import in_seconds, is_serial, named_unit, time_unit
from amod_dispatch.demand.trip_files.window import Window
from amod_dispatch.errors import InputError
from amod_dispatch.settings import Settings
from amod_dispatch.settings.kinds import DAY_S

_CLOCK_CHANGE_S = 3600
_END_OF_CALENDAR_S = ((date.max - EPOCH).days + 1) * DAY_S


class TimeReader:
    """Reads times in two steps, since it can take a whole file to tell what they mean.

    First `read` parses each batch, and `may_be_wanted` says which rows to keep. Then `settle`
    chooses the unit and the order of dates, after which `local_times` converts the kept rows.
    """

    def __init__(self, layout: Layout, settings: Settings, window: Window) -> None:
        self._layout, self._window, self._given_order = layout, window, settings.date_order
        self._zone_name = settings.time_zone
        self._zone = TimeZone(settings.time_zone) if settings.time_zone else None
        zone_offsets_s = self._zone.offsets_by_name_s if self._zone else None
        self._timestamps = Timestamps(zone_offsets_s, layout.without_thousands)
        self._column = layout.name(layout.time_roles[0])
        self._unit = settings.time_unit or named_unit(self._column)
        self._order = 1
        self._rows_by_date: Counter[int] = Counter()
        self._rows_by_offset_s: Counter[float] = Counter()
        self._rows_by_day: list[Counter[float]] = [Counter(), Counter()]
        """For each order of day and month, the rows on each day. Counted only to find a date."""
        self._counts = 0
        """How many of the rows have a bare number for their time."""
        self._examples: dict[int, str] = {}
        """The first row of each date, worded for a message."""
        self._used_roles: set[str] = set()
        """The time columns that have given some row its time."""
        self._dated_roles: set[str] = set()
        """The time columns that have taken their dates from another."""
        self.knows_dates = False
        """Whether the times have dates, and their day and month are beyond doubt."""
        self.unreadable, self.unreadable_example = 0, ""
        """How many rows have a time that cannot be read, and the first of them."""
        self.warnings: tuple[str, ...] = ()

    def read(self, batch: Batch) -> Stamps:
        """Parses each row's time, from the first of the time columns that has one."""
        first, *others = self._layout.time_roles
        stamps = self.parse(batch, first)
        source = np.zeros(len(stamps), int)
        for index, role in enumerate(others, 1):
            # A bare number beside a full timestamp is a placeholder, such as 0.
            rows = np.flatnonzero((stamps["date"] == UNREADABLE) | stamps["is_count"])
            found = self.parse(batch.take(rows), role)
            is_full = (found["date"] > NO_DATE) & ~found["is_count"] & (self._unit is None)
            is_better = (stamps["date"][rows] == UNREADABLE) | is_full
            stamps[rows[is_better]] = found[is_better]
            source[rows[is_better]] = index
        used = np.unique(source[stamps["date"] != UNREADABLE])
        self._used_roles.update(self._layout.time_roles[index] for index in used)
        self._count(batch, stamps)
        return stamps

    def parse(self, batch: Batch, role: str) -> Stamps:
        """Parses one time column. A time without a date takes that of the date column, if any."""
        stamps = self._timestamps.parse(batch.cells(self._layout.where[role]))
        if (column := self._layout.date_columns.get(role)) is not None:
            is_dated = stamps["is_count"] & is_serial(stamps["value"]) & (stamps["value"] % 1 > 0)
            rows = np.flatnonzero((stamps["date"] == NO_DATE) & ~(is_dated & (not self._unit)))
            dates = batch.take(rows).cells(column)
            stamps["date"][rows] = list(map(self._timestamps.date_key, dates))
            if len(rows):
                self._dated_roles.add(role)
        return stamps

    def may_be_wanted(self, stamps: Stamps) -> Bools:
        """Whether each time could be in the window, by any reading that is still open."""
        wanted = stamps["is_count"] & (self._unit is None) & (stamps["date"] != UNREADABLE)
        for days, rows_by_day in zip(self._timestamps.days, self._rows_by_day, strict=True):
            local_s = self._convert(stamps, days)[0]
            wanted |= self._window.contains(local_s)
            if self._window.day:
                rows_by_day += _tally(local_s // DAY_S)
        return wanted

    def settle(self, kept: Stamps) -> None:
        """Chooses the unit of bare numbers and the order of dates, or refuses if in doubt."""
        counts = kept["value"][kept["is_count"]]
        if self._unit is None and len(counts):
            # A spreadsheet turns only the times that it understands into numbers.
            self._unit = time_unit(counts, self._column) if self._is_counted else "days"
            for days, rows_by_day in zip(self._timestamps.days, self._rows_by_day, strict=True):
                rows_by_day += _tally(self._convert(kept[kept["is_count"]], days)[0] // DAY_S)
        self.knows_dates = self._settle_order(kept) and self._has_dates(kept)
        days = self._timestamps.days[self._order]
        unread = [key for key in self._rows_by_date if np.isnan(days[key])]
        self.unreadable = sum(self._rows_by_date[key] for key in unread)
        self.unreadable_example = self._examples[unread[0]] if unread else ""
        if self.unreadable and self.unreadable == self._rows_by_date.total():
            raise InputError(
                f"no time can be read, such as {self.unreadable_example}; one form that can is "
                "2012-03-19 07:30:00, and --columns pickup_time=NAME picks another column"
            )
        if (names := self._layout.date_like_names) and not self._has_dates(kept):
            self.warnings += (
                f"its times have no dates, so all count from one midnight; if {names[0]} holds "
                f"their dates, use --columns {shlex.quote(f'date={names[0]}')}",
            )
        self._check_day(kept)
        self._check_offsets()

    def local_times(self, stamps: Stamps) -> tuple[Floats, Floats]:
        """The seconds since EPOCH by the local clock, or NaN, and that clock's offset from UTC."""
        local_s, offset_s = self._convert(stamps, self._timestamps.days[self._order])
        usual_s = self._usual_offset_s
        offset_s = np.where(np.isnan(offset_s), usual_s, offset_s)
        if self._zone:
            return local_s, offset_s
        is_other_zone = np.abs(offset_s - usual_s) > _CLOCK_CHANGE_S
        local_s[is_other_zone] += usual_s - offset_s[is_other_zone]
        return local_s, np.where(is_other_zone, usual_s, offset_s)

    def has_readable_date(self, stamps: Stamps) -> Bools:
        """Whether each date exists in the chosen order. The rest are counted in `unreadable`."""
        return ~np.isnan(self._timestamps.days[self._order][stamps["date"]])

    def is_unlike_the_rest(self, stamps: Stamps) -> Bools:
        """Whether each time lacks a date among dated ones, or has one among undated ones."""
        return self._is_dated(stamps) != self._has_dates(stamps)

    def __str__(self) -> str:
        """How the times were read, for the user."""
        roles = filter(self._used_roles.__contains__, self._layout.time_roles)
        parts = [", or else ".join(map(self._column_names, roles))]
        if self._counts and self._is_counted:
            parts.append(
                "as spreadsheet days" if self._unit == "days" else f"as {self._unit} from midnight"
            )
        days = self._timestamps.days[:, list(self._rows_by_date.keys() - {UNREADABLE})]
        if (days[0] != days[1]).any():
            parts.append(ORDERS[self._order])
        offsets = " and ".join(map(offset_text, sorted(self._rows_by_offset_s)[:4]))
        if self._zone_name:
            parts.append(f"on the clock of {self._zone_name}")
        elif offsets == "UTC":
            parts.append("in UTC (--time-zone gives local time)")
        elif offsets:
            parts.append(f"in {offsets}")
        return ", ".join(parts)

    def _column_names(self, role: str) -> str:
        layout = self._layout
        if role not in self._dated_roles:
            return layout.name(role)
        return f"{layout.header[layout.date_columns[role]].strip()} and {layout.name(role)}"

    def _convert(self, stamps: Stamps, days: Floats) -> tuple[Floats, Floats]:
        seconds, offset_s = stamps["value"].copy(), stamps["offset_s"]
        counts = stamps["is_count"]
        seconds[counts] = in_seconds(seconds[counts], self._unit) if self._unit else np.nan
        if self._window.end_s > DAY_S:
            seconds[(stamps["date"] == NO_DATE) & (seconds < self._window.start_s)] += DAY_S
        local_s = days[stamps["date"]] * DAY_S + seconds
        if self._zone:
            local_s, offset_s = self._zone.localise(local_s, offset_s)
        return np.where(local_s < _END_OF_CALENDAR_S, local_s, np.nan), offset_s

    def _count(self, batch: Batch, stamps: Stamps) -> None:
        dates = _tally(stamps["date"])
        for key in dates.keys() - self._examples.keys():
            row = int(np.argmax(stamps["date"] == key))
            self._examples[key] = batch.quote(row, self._layout.where[self._layout.time_roles[0]])
        self._rows_by_date.update(dates)
        self._rows_by_offset_s.update(_tally(stamps["offset_s"]))
        self._counts += int(stamps["is_count"].sum())

    @property
    def _is_counted(self) -> bool:
        """Whether most of the readable times are bare numbers."""
        return 2 * self._counts > self._rows_by_date.total() - self._rows_by_date[UNREADABLE]

    def _is_dated(self, stamps: Stamps) -> Bools:
        is_spreadsheet = stamps["is_count"] & is_serial(stamps["value"]) & (self._unit == "days")
        return (stamps["date"] != NO_DATE) | is_spreadsheet

    def _has_dates(self, kept: Stamps) -> bool:
        """Whether most of the times have a date."""
        undated = self._rows_by_date[NO_DATE]
        if self._unit == "days" and self._is_counted:
            return bool(len(kept)) and self._is_dated(kept).mean() >= 0.5
        return 2 * undated <= self._rows_by_date.total() - self._rows_by_date[UNREADABLE]

    @property
    def _usual_offset_s(self) -> float:
        """The commonest offset. UTC comes last, as it is seldom the local clock among others."""
        rows = self._rows_by_offset_s
        return max(rows, key=lambda offset_s: (offset_s != 0, rows[offset_s]), default=0.0)

    def _settle_order(self, kept: Stamps) -> bool:
        """Chooses the order of day and month, and returns whether it is certain."""
        keys = [key for key in self._rows_by_date if key > NO_DATE]
        days, texts = self._timestamps.days[:, keys], self._timestamps.date_texts
        if doubtful := misconverted_date(days):
            self.warnings = (
                f"a spreadsheet seems to have exchanged the day and month of dates such as "
                f"{doubtful}, and left others as text; import the column again as text",
            )
        if self._given_order:
            self._order = ORDERS.index(self._given_order)
            return True
        rows = [self._rows_by_date[key] for key in keys]
        self._order, is_sure = date_order([texts[k] for k in keys], days, rows, self._window.day)
        if self._zone and not is_sure and self._clocks_depend_on_order(kept):
            raise order_in_doubt(texts[keys[0]])
        return is_sure

    def _clocks_depend_on_order(self, kept: Stamps) -> bool:
        """Whether summer time makes the order of day and month matter to the times of day."""
        one, other = (np.array(self._convert(kept, days)) for days in self._timestamps.days)
        local_s, offset_s = (one - other)[:, ~np.isnan(one[0] - other[0])].round()
        return bool((local_s % DAY_S).any() or (offset_s != offset_s[:1]).any())

    def _check_day(self, kept: Stamps) -> None:
        day, rows_by_day = self._window.day, self._rows_by_day[self._order]
        if not (day and rows_by_day):
            return
        if not self.knows_dates:
            raise InputError(f"no trip is on {day}; it has no dates")
        is_found = self._window.contains(self.local_times(kept)[0]).any()
        if not (is_found or (day - EPOCH).days in rows_by_day):
            fullest = EPOCH + timedelta(rows_by_day.most_common(1)[0][0])
            raise InputError(f"no trip is on {day}; its fullest day is {fullest}")

    def _check_offsets(self) -> None:
        """Refuses times from several zones, if those are unknown or hours are to be picked."""
        if not self._zone and (names := self._timestamps.unrelated_zones):
            raise InputError(
                f"its times are in {' and '.join(names[:4])}, which are not all known; name the "
                "local one, as in --time-zone America/Anchorage"
            )
        offsets_s = sorted(self._rows_by_offset_s)
        if self._zone or self._window == Window() or not offsets_s:
            return
        if offsets_s[-1] - offsets_s[0] > _CLOCK_CHANGE_S:
            raise InputError(
                f"its times are in zones from {offset_text(offsets_s[0])} to "
                f"{offset_text(offsets_s[-1])}; name the local one, as in --time-zone Europe/Lisbon"
            )


def _tally(values: Floats) -> Counter[int]:
    """How often each whole number occurs. NaN is left out."""
    distinct, counts = np.unique(values[~np.isnan(values)], return_counts=True)
    return Counter(dict(zip(map(int, distinct), counts.tolist(), strict=True)))
