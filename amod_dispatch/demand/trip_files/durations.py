"""Reads how long trips took, in whichever unit makes their speeds possible."""

import math
import re

import numpy as np

from amod_dispatch.arrays import Floats
from amod_dispatch.demand.trip_files.units import named_unit
from amod_dispatch.errors import InputError
from amod_dispatch.io.cells import number
from amod_dispatch.settings.files import UNITS_S

_WITH_COLONS = re.compile(
    r"(?:(\d{1,4}) ?(?:days?,?|d) ?)?(?:(\d{1,4}):)?(\d{1,4}):(\d\d(?:[.,]\d{1,9})?)"
)
_WITH_LETTERS = re.compile(
    r"(?:P(?:0D)?T)?(?:(\d{1,4}) ?h[a-z]* ?)?(?:(\d{1,4}) ?m(?:in[a-z]*)? ?)?"
    r"(?:(\d{1,6}(?:\.\d{1,9})?) ?s[a-z]*)?",
    re.IGNORECASE,
)
_SLOWEST_M_PER_S, _SLOWEST_IN_A_CITY_M_PER_S, _FASTEST_M_PER_S = 0.05, 0.7, 40.0
"""Bounds on the usual speed in a straight line. A city's are under 60 apart, so one unit fits."""
_CITY_TRIP_M = 300.0
_AGREEMENT = 7.0
"""The factor by which durations may differ from coarse timestamps. Two units cannot both agree."""


def parse_duration(cell: str) -> float:
    """Reads a bare number as it is, and text such as 0:02:09 or PT2M9S as seconds.

    Two parts, as in 02:09, give a count of the smaller, which may be seconds or minutes.
    """
    text = cell.strip().removeprefix("'")
    if not math.isnan(value := number(text)):
        return value
    if match := _WITH_COLONS.fullmatch(text):
        days, hours, minutes, seconds = (number(part or "0") for part in match.groups())
        return ((days * 24 + hours) * 60 + minutes) * 60 + seconds
    if text and (match := _WITH_LETTERS.fullmatch(text)):
        hours, minutes, seconds = (float(part or 0) for part in match.groups())
        return (hours * 60 + minutes) * 60 + seconds
    return math.nan


def duration_unit(values: Floats, column: str, straight_m: Floats, timed_s: Floats) -> str | None:
    """The unit of a column of durations, or None if it has no use. If in doubt, it refuses.

    `straight_m` is how far each trip went, and `timed_s` its time from pickup to drop-off, or NaN.
    """
    is_usable = (values > 0) & np.isfinite(values) & (straight_m > 0)
    if not is_usable.any():
        return None
    if (is_timed := is_usable & (timed_s > 0)).any():
        unit_s = np.median(timed_s[is_timed] / values[is_timed])
        agreed = (u for u, s in UNITS_S.items() if 1 / _AGREEMENT < s / unit_s < _AGREEMENT)
        return next(agreed, None)
    usual_m, m_per_unit = np.median(
        [straight_m[is_usable], straight_m[is_usable] / values[is_usable]], axis=1
    )
    speeds = {unit: m_per_unit / unit_s for unit, unit_s in UNITS_S.items()}
    named = named_unit(column)
    if named and _SLOWEST_M_PER_S <= speeds[named] <= _FASTEST_M_PER_S:
        return named
    slowest = _SLOWEST_IN_A_CITY_M_PER_S if usual_m > _CITY_TRIP_M else _SLOWEST_M_PER_S
    possible = [unit for unit, speed in speeds.items() if slowest <= speed <= _FASTEST_M_PER_S]
    if len(possible) == 1:
        return possible[0]
    readings = [f"{speeds[unit]:.3g} m/s in {unit}" for unit in possible or ("seconds", "minutes")]
    raise InputError(
        f"the unit of {column} is in doubt, as trips would go at {' or '.join(readings)}; say "
        "which with --duration-unit"
    )
