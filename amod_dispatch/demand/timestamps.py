"""Reads a column of dates and times, in any of their usual spellings.

A time is taken as the clock time that is written. A time zone after it is ignored.
"""

import math
import re
from collections import defaultdict
from datetime import date
from itertools import count

import numpy as np

from amod_dispatch.arrays import Floats
from amod_dispatch.errors import InputError
from amod_dispatch.values import DAY_S

_DATE_AND_TIME = re.compile(
    r"(.{6,40}?)(?:,?\s+|T)(\d\d?):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?\s?(?:([AP])\.?M\.?)?"
    r"\s?(?:Z|UTC|GMT|[A-Z]{1,3}[SD]?T|[+-]\d\d(?::?\d\d)?)?",
    re.IGNORECASE,
)
_SPREADSHEET_SERIAL = re.compile(r"([3-6]\d{4})(?:[.,](\d+))?")
_SPREADSHEET_EPOCH = date(1899, 12, 30).toordinal()
_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_UNREADABLE = -1


class Timestamps:
    """Dates are worked out last, since it can take a whole file to tell days from months."""

    def __init__(self) -> None:
        self._dates: dict[str, int] = defaultdict(count().__next__)

    def split(self, text: str) -> tuple[int, float]:
        """A key for the date, and the seconds since midnight."""
        text = text.strip()
        if match := _DATE_AND_TIME.fullmatch(text):
            day, hour, minute, second, half = match.groups()
            hours = int(hour) % 12 + 12 * (half in "Pp") if half else int(hour)
            if int(hour) < (13 if half else 24):
                seconds = float(second.replace(",", ".")) if second else 0
                return self._dates[day], hours * 3600 + int(minute) * 60 + seconds
        elif match := _SPREADSHEET_SERIAL.fullmatch(text):
            return self._dates[match[1]], round(float(f"0.{match[2] or 0}") * DAY_S)
        return _UNREADABLE, math.nan

    def join(self, keys: Floats, time_of_day_s: Floats, order: str | None) -> Floats:
        """Seconds since some midnight, or NaN. `order` is day-first, month-first or unknown."""
        day_first, month_first = (
            np.array([*(_ordinal(text, is_day_first) for text in self._dates), math.nan])
            for is_day_first in (True, False)
        )
        rows = keys.astype(np.int64)
        if order is None:
            order = self._evident_order(day_first[rows], month_first[rows])
        days = (day_first if order == "day-first" else month_first)[rows]
        return (days - _SPREADSHEET_EPOCH) * DAY_S + time_of_day_s

    def _evident_order(self, day_first: Floats, month_first: Floats) -> str:
        unread = np.isnan(day_first).sum(), np.isnan(month_first).sum()
        if unread[0] != unread[1]:
            return "day-first" if unread[0] < unread[1] else "month-first"
        # Only the days between the trips matter, so a file of a single day is never in doubt.
        shift = (day_first - month_first)[~(np.isnan(day_first) & np.isnan(month_first))]
        if len(shift) and not (shift == shift[0]).all():
            raise InputError(
                f"dates such as {next(iter(self._dates))!r} could have the day or the month "
                "first; say which with --date-order"
            )
        return "month-first"


def _ordinal(text: str, is_day_first: bool) -> float:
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
