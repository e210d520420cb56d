"""Parses dates and times in any of their usual spellings, one cell at a time.

What a cell cannot settle alone, such as the order of day and month, is left to times.py.
"""

import math
import re
from collections.abc import Callable, Mapping, Sequence
from datetime import date
from functools import cache
from itertools import repeat
from operator import itemgetter
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from amod_dispatch.arrays import Floats
from amod_dispatch.io.cells import number
from amod_dispatch.settings.kinds import DAY_S

STAMP = np.dtype([("date", np.int32), ("value", float), ("offset_s", float), ("is_count", bool)])
"""A parsed cell: its date's key, the seconds since that date's midnight, and its offset from UTC.

The offset is NaN if the cell has none. A count is a bare number, whose `value` has no unit yet.
"""
Stamps: TypeAlias = NDArray[Any]
_Stamp: TypeAlias = tuple[int, float, float, bool]

UNREADABLE, NO_DATE, _UNIX = -1, 0, 1
"""The date keys of a cell that is not a time, of a time without a date, and of a Unix time."""
EPOCH = date(1970, 1, 1)
"""The date from which days and seconds are counted."""
SPREADSHEET_EPOCH_DAY = (date(1899, 12, 30) - EPOCH).days

_DATE_AND_TIME = re.compile(
    r"(?:(?P<day>.{6,40}?)(?:,?\s+(?:at\s)?|T|_))?"
    r"(?P<hour>\d{1,3})[:h](?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d(?:[.,]\d+)?))?"
    r"\s?(?:(?P<half>[AP])(?:\.\s?)?M\.?)?"
    r"\s?(?:(?:UTC|GMT)?(?P<sign>[+-])(?P<hours>[01]?\d):?(?P<minutes>[0-5]\d)?)?"
    r"\s?(?P<zone>Z|UTC|MSK|MES?Z|[A-Z]{1,4}T|[+-]\d{2,4})?"
    r"\s?(?:\[[\w/+-]+\]|\([\w ]+\)|[A-Z]+/[\w/-]+)?",
    re.IGNORECASE,
)
_COMPACT = re.compile(
    r"((?:19|20)\d\d[01]\d[0-3]\d)[T _]?([01]\d|2[0-3])([0-5]\d)([0-5]\d)?(?:\.0*)?(Z)?"
)
_DAYS_AND_TIME = re.compile(r"(\d{1,4}) days?,? (\d\d?:.*)")
_RESPELLINGS = (
    (re.compile(r"(.{6,20}) (\d\d?:\d\d:\d\d(?: [\w:+-]+)?) (\d{4})"), r"\1 \3 \2"),
    (re.compile(r"(.{6,40}\s\d\d?)\.(\d\d)\.(\d\d.*)"), r"\1:\2:\3"),
)
"""Forms that are rewritten to be read: with the year last, as in C and Java, or with 07.30.00."""
_ROUNDED = re.compile(r"\d(?:[.,]\d{1,5})?E\+\d\d")
"""A long number as a spreadsheet shortens it. As a Unix time, it may be over an hour out."""
_FRACTION = re.compile(r"(\.(?<=:\d\d:\d\d\.)\d+)")
_MIDNIGHT = re.compile(r"[ T](0?0|12):00.*")
_SPREADSHEET_DATE = re.compile(r"([3-6]\d{4})(?:[.,]0*)?")
_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_OFFSETS_H = {
    "Z": 0,
    "UTC": 0,
    "GMT": 0,
    "BST": 1,
    "WET": 0,
    "WEST": 1,
    "CET": 1,
    "CEST": 2,
    "MEZ": 1,
    "MESZ": 2,
    "EET": 2,
    "EEST": 3,
    "AEST": 10,
    "AEDT": 11,
    "NZST": 12,
    "NZDT": 13,
    "EST": -5,
    "EDT": -4,
    "CST": -6,
    "CDT": -5,
    "MST": -7,
    "MDT": -6,
    "PST": -8,
    "PDT": -7,
}
_EARLIEST_UNIX_S, _LATEST_UNIX_S = 1e9, 3e9  # 2001 and 2065.
_UNIX_UNITS_PER_S = 1, 1e3, 1e6, 1e9
_MOST_REMEMBERED = 200_000
_NOT_A_TIME = UNREADABLE, math.nan, math.nan, False


class Timestamps:
    """Parses a file's times, and gives each date that it meets a key.

    `zone_offsets_s` overrides the usual meaning of names such as CST, which several zones share.
    """

    def __init__(
        self,
        zone_offsets_s: Mapping[str, float] | None = None,
        without_thousands: Callable[[str], str] = str,
    ) -> None:
        self._without_thousands = without_thousands
        self._offsets_s: dict[str, float] = {name: 3600 * h for name, h in _OFFSETS_H.items()}
        self._offsets_s |= zone_offsets_s or {}
        self._keys = {"": NO_DATE, EPOCH.isoformat(): _UNIX}
        self._days: list[tuple[float, float]] = [(0, 0), (0, 0)]
        self._clocks: dict[str, complex] = {}
        """The seconds and the offset that each text after a date stands for, as one number."""
        self._date_length = 0
        self._zone_names: set[str] = set()

    @property
    def unrelated_zones(self) -> list[str]:
        """The names of the zones that were met, if they are several and not all are known."""
        names = self._zone_names
        return sorted(names) if len(names) > 1 and names - self._offsets_s.keys() else []

    @property
    def days(self) -> Floats:
        """Each key's days since EPOCH, read day first (row 0) and month first (row 1), or NaN."""
        return np.array([*self._days, (math.nan, math.nan)]).T  # The last is UNREADABLE's.

    @property
    def date_texts(self) -> list[str]:
        """Each key's date as the file writes it."""
        return list(self._keys)

    def parse(self, cells: Sequence[str]) -> Stamps:
        if (stamps := self._parse_numbers(cells)) is not None:
            return stamps
        if not ((fraction := _FRACTION.search(cells[0])) and float(fraction[1])):
            return self._parse_texts(cells)
        # Whole seconds recur, and can be remembered. Their fractions do not.
        parts = [_FRACTION.split(cell, maxsplit=1) for cell in cells]
        stamps = self._parse_texts(["".join(part[::2]) for part in parts])
        stamps["value"] += [float(part[1]) if len(part) > 1 else 0 for part in parts]
        return stamps

    def _parse_numbers(self, cells: Sequence[str]) -> Stamps | None:
        """Parses cells that are all plain numbers, at once. None if any of them is not."""
        try:
            values = np.fromiter(map(float, cells), float, len(cells))
        except ValueError:
            return None
        text = "".join(cells)
        if "E+" in text or ("." in text and self._without_thousands("1.000") != "1.000"):
            return None
        stamps = _number_stamps(values)
        return None if (stamps["date"] == UNREADABLE).any() else stamps

    def _parse_texts(self, cells: Sequence[str]) -> Stamps:
        # Dates and clock times recur in a long file, and a look-up is much quicker than parsing.
        dates = map(itemgetter(slice(self._date_length)), cells)
        clocks = map(itemgetter(slice(self._date_length, None)), cells)
        keys = np.fromiter(map(self._keys.get, dates, repeat(UNREADABLE)), np.int32)
        known = np.fromiter(map(self._clocks.get, clocks, repeat(math.nan)), complex)
        stamps = np.zeros(len(cells), STAMP)
        stamps["date"], stamps["value"], stamps["offset_s"] = keys, known.real, known.imag
        new = np.flatnonzero((keys == UNREADABLE) | np.isnan(known.real))
        parse = cache(self._parse)  # In a busy city's file, each second fills several rows.
        stamps[new] = np.array([parse(cells[row]) for row in new.tolist()], STAMP)
        stamps[stamps["is_count"]] = _number_stamps(stamps["value"][stamps["is_count"]])
        return stamps

    def date_key(self, cell: str) -> int:
        """The key of the date in a cell that has no time, or whose time is midnight."""
        key = self._keys.get(cell)
        if key is None:
            key = self._key(_MIDNIGHT.sub("", cell.strip().removeprefix("'")))
        return UNREADABLE if key == NO_DATE else key

    def _parse(self, cell: str) -> _Stamp:
        """Parses one cell. What is in no form of a time is left as a count, which may be NaN."""
        text = cell.strip().removeprefix("'")
        if " day" in text and (match := _DAYS_AND_TIME.fullmatch(text)):
            key, clock_s, offset_s, is_count = self._parse(match[2])
            return key, int(match[1]) * DAY_S + clock_s, offset_s, is_count
        if (":" in text or "h" in text or " " in text) and (match := _date_and_time(text)):
            day = match["day"] or ""
            if math.isnan(clock_s := _clock_s(match)):
                return _NOT_A_TIME
            offset_s = self._offset_s(match)
            if cell.startswith(day) and len(self._clocks) < _MOST_REMEMBERED:
                self._date_length = len(day)
                self._clocks[cell[len(day) :]] = complex(clock_s, offset_s)
            return self._key(day), clock_s, offset_s, False
        if match := _COMPACT.fullmatch(text):
            hour, minute, second = (int(part or 0) for part in match.group(2, 3, 4))
            offset_s = 0 if match[5] else math.nan
            return self._key(match[1]), hour * 3600 + minute * 60 + second, offset_s, False
        if _ROUNDED.fullmatch(text) and number(text) >= _EARLIEST_UNIX_S:
            return _NOT_A_TIME
        return NO_DATE, number(self._without_thousands(text)), math.nan, True

    def _offset_s(self, match: re.Match[str]) -> float:
        if not match["sign"]:
            if name := (match["zone"] or "").upper():
                self._zone_names.add(name)
            return self._offsets_s.get(name, math.nan)
        offset_s = int(match["hours"]) * 3600 + int(match["minutes"] or 0) * 60
        return -offset_s if match["sign"] == "-" else offset_s

    def _key(self, day: str) -> int:
        if day not in self._keys:
            readings = _days(day, is_day_first=True), _days(day, is_day_first=False)
            if np.isnan(readings).all():
                return UNREADABLE
            self._keys[day] = len(self._days)
            self._days.append(readings)
        return self._keys[day]


def is_timestamp(cell: str) -> bool:
    return ":" in cell and Timestamps().parse([cell])["date"][0] != UNREADABLE


def _date_and_time(text: str) -> re.Match[str] | None:
    if match := _DATE_AND_TIME.fullmatch(text):
        return match
    for pattern, usual in _RESPELLINGS:
        if match := pattern.fullmatch(text):
            return _DATE_AND_TIME.fullmatch(match.expand(usual))
    return None


def _number_stamps(values: Floats) -> Stamps:
    """Tells bare numbers apart by their size, as counts, Unix times or neither."""
    stamps = np.full(len(values), np.array(_NOT_A_TIME, STAMP))
    is_count = (values >= 0) & (values < _EARLIEST_UNIX_S)
    stamps[is_count] = NO_DATE, 0, math.nan, True
    stamps["value"][is_count] = values[is_count]
    for units_per_s in _UNIX_UNITS_PER_S:
        seconds = values / units_per_s
        is_unix = (seconds >= _EARLIEST_UNIX_S) & (seconds < _LATEST_UNIX_S)
        stamps[is_unix] = _UNIX, 0, 0, False
        stamps["value"][is_unix] = seconds[is_unix]
    return stamps


def _clock_s(match: re.Match[str]) -> float:
    """The seconds since midnight. Timetables and simulators count hours on past 24."""
    hour, half = int(match["hour"]), match["half"]
    if (half and hour > 12) or (match["day"] and hour >= 48):
        return math.nan
    hour = hour % 12 + 12 * (half in "Pp") if half else hour
    second = float(match["second"].replace(",", ".")) if match["second"] else 0
    return hour * 3600 + int(match["minute"]) * 60 + second


def _days(text: str, is_day_first: bool) -> float:
    """The days from EPOCH to a date, or NaN if the text is not one."""
    if serial := _SPREADSHEET_DATE.fullmatch(text):
        return SPREADSHEET_EPOCH_DAY + int(serial[1])
    numbers = re.findall(r"\d+", text[:50])
    if len(numbers) == 1 and len(numbers[0]) == 8:
        numbers = [numbers[0][:4], numbers[0][4:6], numbers[0][6:]]
    named = [word[:3] for word in re.findall("[a-z]+", text.lower()) if word[:3] in _MONTHS]
    if len(numbers) + len(named) != 3 or len(named) > 1:
        return math.nan
    is_year_first = len(numbers[0]) == 4
    year_text = numbers.pop(0 if is_year_first else -1)
    year, parts = int(year_text) + 2000 * (len(year_text) <= 2), list(map(int, numbers))
    if named:
        parts.insert(0, _MONTHS.index(named[0]) + 1)
    elif is_day_first and not is_year_first:
        parts.reverse()
    try:
        return (date(year, *parts) - EPOCH).days
    except (ValueError, OverflowError):
        return math.nan
