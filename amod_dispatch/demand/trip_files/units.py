"""Works out the unit of a column of bare numbers, from its name and from all of its values."""

import re

import numpy as np

from amod_dispatch.arrays import Bools, Floats
from amod_dispatch.demand.trip_files.timestamps import SPREADSHEET_EPOCH_DAY
from amod_dispatch.errors import InputError
from amod_dispatch.io.read_tables import name_key
from amod_dispatch.settings.files import UNITS_S
from amod_dispatch.settings.kinds import DAY_S

_UNITS_BY_WORD = {
    **dict.fromkeys(("ms", "millis", "milliseconds"), "milliseconds"),
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), "seconds"),
    **dict.fromkeys(("min", "mins", "minute", "minutes"), "minutes"),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), "hours"),
}
_IN_SECONDS = "rqtime", "earliestpickuptime", "submissiontime", "earliestdeparturetime", "treq"
"""The time columns of FleetPy, MATSim and ExMAS, which count seconds."""
_FIRST_SERIAL, _LAST_SERIAL = 32_874, 54_789  # 1990 and 2050, as a spreadsheet counts days.
_WEEK_MIN, _MONTH_S = 7 * 24 * 60, 31 * DAY_S
_TWO_MONTHS_DAYS, _TWENTY_YEARS_DAYS = 62, 7305
_TOO_MANY_FOR_CHANCE = 6


def named_unit(column: str) -> str | None:
    """The unit that a column's name states, as in `time_s` or `Duration (min)`."""
    if name_key(column) in _IN_SECONDS:
        return "seconds"
    words = re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])", column)
    return next(filter(None, (_UNITS_BY_WORD.get(word.lower()) for word in words[::-1])), None)


def time_unit(values: Floats, column: str) -> str:
    """The only unit in which bare numbers make sense as trips' times. If in doubt, it refuses."""
    # A few rows may hold a placeholder, such as 0 or 999999.
    ordered, extreme = np.sort(values), len(values) // 50
    usual = np.unique(ordered[extreme : len(values) - extreme])
    units = _possible_units(usual)
    if len(units) > 1:
        raise InputError(
            f"{column} holds numbers from {usual[0]:.12g} to {usual[-1]:.12g}, which could be "
            f"{' or '.join(units)}; say which with --time-unit, such as --time-unit {units[0]}"
        )
    return units[0]


def in_seconds(values: Floats, unit: str) -> Floats:
    """Converts counts to seconds. A spreadsheet's date becomes seconds since 1970."""
    if unit == "days":
        return ((values + SPREADSHEET_EPOCH_DAY * is_serial(values)) * DAY_S).round()
    if unit in ("hhmm", "hhmmss"):
        digits = values * (100 if unit == "hhmm" else 1)
        hour, minute, second = digits // 10_000, digits // 100 % 100, digits % 100
        return np.where((minute < 60) & (second < 60), hour * 3600 + minute * 60 + second, np.nan)
    return values * UNITS_S[unit]


def is_serial(values: Floats) -> Bools:
    """Whether each number could be a spreadsheet's date, which counts days from 1900."""
    return (values >= _FIRST_SERIAL) & (values < _LAST_SERIAL)


def _possible_units(values: Floats) -> list[str]:
    """The units that a column could have, given its distinct values in ascending order."""
    most, span, are_whole = values[-1], values[-1] - values[0], not (values % 1).any()
    if is_serial(values).mean() > 0.5 and span < _TWENTY_YEARS_DAYS:
        # A time of day needs five decimals of a day, and no clock is finer than a millisecond.
        is_fine = np.abs(values - values.round(3)).max() > 1e-7
        on_seconds = np.abs(values * DAY_S - (values * DAY_S).round()) < 0.05
        if is_fine and (span < _TWO_MONTHS_DAYS or on_seconds.mean() > 0.9):
            return ["days"]
        if span < _TWO_MONTHS_DAYS or not are_whole:
            return ["seconds", "days"]
    if most > _MONTH_S:
        return ["seconds", "milliseconds"]
    could_be = {
        "seconds": True,
        "minutes": most <= _WEEK_MIN,
        "hours": most <= 48,
        "days": most <= 1,
        "hhmm": are_whole and 100 <= most <= 2400 and _are_digits(values, "hhmm"),
        "hhmmss": are_whole
        and 60_000 <= most <= 240_000
        and _are_digits(values, "hhmmss")
        and (len(values) >= _TOO_MANY_FOR_CHANCE or most > DAY_S or values[0] >= 60_000),
    }
    return [unit for unit, is_possible in could_be.items() if is_possible]


def _are_digits(values: Floats, unit: str) -> bool:
    """Whether all the numbers are times of day with their colons left out."""
    return not np.isnan(in_seconds(values, unit)).any()
