"""Reads a column of dates and times, in any of their usual spellings.

A time is taken as the clock time that is written. A time zone after it is ignored.
"""

import math
import re
from collections.abc import Sequence
from datetime import date

import numpy as np

from amod_dispatch.arrays import Floats
from amod_dispatch.errors import InputError
from amod_dispatch.settings.kinds import DAY_S

_DATE_AND_TIME = re.compile(
    r"(?:(.{6,40}?)(?:,?\s+(?:at\s)?|T|_))?"
    r"(\d\d?)[:h]([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?\s?(?:([AP])\.?M\.?)?"
    r"\s?(?:Z|UTC|GMT|[A-Z]{1,3}[SD]?T|(?:UTC|GMT)?[+-]\d\d(?::?\d\d)?)?",
    re.IGNORECASE,
)
_COMPACT = re.compile(r"((?:19|20)\d{6})[T _]?([01]\d|2[0-3])([0-5]\d)([0-5]\d)Z?")
_SPREADSHEET_SERIAL = re.compile(r"([3-6]\d{4})(?:[.,](\d+))?")
_UNIX_TIME = re.compile(r"([12]\d{9})(?:[.,](\d+)|(\d{3}){1,3})?")
_SPREADSHEET_EPOCH = date(1899, 12, 30).toordinal()
_UNIX_EPOCH = date(1970, 1, 1).toordinal()
_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_MOST_REMEMBERED = 200_000

UNREADABLE = -1


class Timestamps:
    """Parses one column of timestamps into times of day, and keys that stand for their dates.

    `days` settles the dates afterwards, since it can take a whole file to tell days from months.
    With `are_seconds`, a bare number counts seconds from the first midnight.
    """

    def __init__(self, are_seconds: bool = False) -> None:
        self._are_seconds = are_seconds
        self._keys: dict[str, int] = {}
        self.readings: list[tuple[float, float]] = []
        """Each date's ordinal if read day first, and if read month first. NaN if impossible."""
        self._clocks_s: dict[str, float] = {}
        self._date_length = 0

    def split(self, text: str) -> tuple[int, float]:
        """Parses a timestamp into its date's key, or UNREADABLE, and the seconds since midnight."""
        # Dates and clock times recur in a long file, and a look-up is much quicker than parsing.
        key = self._keys.get(text[: self._date_length])
        clock_s = self._clocks_s.get(text[self._date_length :])
        return self._parse(text) if key is None or clock_s is None else (key, clock_s)

    def can_read(self, text: str) -> bool:
        return self.split(text)[0] != UNREADABLE

    def days(
        self, rows: Sequence[int], order: str | None, wanted: date | None
    ) -> tuple[Floats, bool]:
        """Each date's ordinal by key, and whether they are certain. `rows` counts rows by key."""
        day_first, month_first = np.array(self.readings).reshape(-1, 2).T
        unread = [np.dot(rows, np.isnan(reading)) for reading in (day_first, month_first)]
        if not order and unread[0] != unread[1]:
            order = "day-first" if unread[0] < unread[1] else "month-first"
        if order:
            return day_first if order == "day-first" else month_first, "" not in self._keys
        shift = day_first - month_first
        if not (shift == shift[:1]).all():
            doubtful = list(self._keys)[np.flatnonzero(shift != 0)[0]]
            raise InputError(
                f"dates such as {doubtful!r} could have the day or the month first; say which "
                "with --date-order day-first or --date-order month-first"
            )
        # The days between the trips are the same either way, and only the weekday is in doubt.
        if wanted:
            return day_first if wanted.toordinal() in day_first else month_first, True
        return month_first, not shift.any() and "" not in self._keys

    def _parse(self, raw: str) -> tuple[int, float]:
        text = raw.strip().removeprefix("'")
        if match := _DATE_AND_TIME.fullmatch(text):
            day, hour, minute, second, half = match.groups()
            hours = int(hour) % 12 + 12 * (half in "Pp") if half else int(hour)
            if int(hour) < (13 if half else 24):
                seconds = float(second.replace(",", ".")) if second else 0
                clock_s = hours * 3600 + int(minute) * 60 + seconds
                if day and raw.startswith(day) and len(self._clocks_s) < _MOST_REMEMBERED:
                    self._date_length, self._clocks_s[raw[len(day) :]] = len(day), clock_s
                return self._key(day or ""), clock_s
        elif match := _COMPACT.fullmatch(text):
            return self._key(match[1]), int(match[2]) * 3600 + int(match[3]) * 60 + int(match[4])
        elif match := _UNIX_TIME.fullmatch(text):
            days, clock_s = divmod(float(f"{match[1]}.{match[2] or text[10:]}"), DAY_S)
            return self._key(date.fromordinal(_UNIX_EPOCH + int(days)).isoformat()), clock_s
        elif self._are_seconds and re.fullmatch(r"\d{1,9}([.,]\d*)?", text):
            return self._key(""), float(text.replace(",", "."))
        elif match := _SPREADSHEET_SERIAL.fullmatch(text):
            return self._key(match[1]), round(float(f"0.{match[2] or 0}") * DAY_S)
        return UNREADABLE, math.nan

    def _key(self, day: str) -> int:
        if day not in self._keys:
            readings = _ordinal(day, is_day_first=True), _ordinal(day, is_day_first=False)
            if np.isnan(readings).all():
                return UNREADABLE
            self._keys[day] = len(self.readings)
            self.readings.append(readings)
        return self._keys[day]


def _ordinal(text: str, is_day_first: bool) -> float:
    if not text:
        return 1
    if _SPREADSHEET_SERIAL.fullmatch(text):
        return _SPREADSHEET_EPOCH + int(text)
    numbers = re.findall(r"\d+", text)
    if len(numbers) == 1 and len(numbers[0]) == 8:
        numbers = [numbers[0][:4], numbers[0][4:6], numbers[0][6:]]
    named = [word[:3] for word in re.findall("[a-z]+", text.lower()) if word[:3] in _MONTHS]
    if len(numbers) + len(named) != 3 or len(named) > 1:
        return math.nan
    is_year_first = len(numbers[0]) == 4
    year, parts = int(numbers.pop(0 if is_year_first else -1)), list(map(int, numbers))
    if named:
        parts.insert(0, _MONTHS.index(named[0]) + 1)
    elif is_day_first and not is_year_first:
        parts.reverse()
    try:
        return date(year + 2000 * (year < 100), *parts).toordinal()
    except (ValueError, OverflowError):
        return math.nan
