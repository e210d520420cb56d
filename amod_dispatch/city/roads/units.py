"""The units of edges' times, lengths and speeds, and how to tell one that a file leaves unsaid."""

from collections.abc import Collection
from typing import NamedTuple

import numpy as np

from amod_dispatch.arrays import Floats
from amod_dispatch.errors import InputError

M_BY_UNIT = {"m": 1.0, "km": 1000.0, "mi": 1609.344, "ft": 0.3048}
S_BY_UNIT = {"s": 1.0, "min": 60.0, "h": 3600.0, "ms": 0.001}
M_PER_S_BY_UNIT = {"kph": 1 / 3.6, "mph": 0.44704}
_SPELLINGS = {
    "m": ("metres", "meters", "metre", "meter"),
    "km": ("kilometres", "kilometers", "kilometre", "kilometer"),
    "mi": ("miles", "mile"),
    "ft": ("feet", "foot"),
    "s": ("seconds", "sec"),
    "min": ("minutes",),
    "h": ("hours",),
    "ms": ("milliseconds",),
    "kph": ("km/h", "kmh", "kmph"),
    "mph": (),
}

_USUAL_STRETCH = 0.95, 1.5
"""The median of edges' lengths over their drawn lengths. Bends that are not drawn raise it."""
_LEAST_STRETCH, _MOST_STRETCH = 0.2, 50
"""A road is no shorter than its drawing, but Mercator's projection enlarges drawings."""
_USUAL_M_PER_S = 2.5, 45.0
"""This range spans less than a factor of 60, so at most one unit of time can fit it."""
_LEAST_M_PER_S, _MOST_M_PER_S = 0.05, 150.0
_SUSPECT_M_PER_S = 60.0
"""Too fast for a city, yet too slow if the times were minutes, so it earns only a note."""
_SKETCH_M = 15.0
"""Edges that are drawn shorter may be a sketch, not to scale, so no figure is too large."""


def named(*figures: str, among: Collection[str]) -> dict[str, str]:
    """The names that a column of one of `figures` may have with a unit, and the unit of each."""
    return {
        f"{figure}_{spelling}": unit
        for unit in among
        for figure in figures
        for spelling in (unit, *_SPELLINGS[unit])
    }


def abbreviation(unit: str) -> str:
    """The abbreviation of a unit that may be spelt out."""
    unit = unit.lower()
    return next((short for short, spellings in _SPELLINGS.items() if unit in spellings), unit)


class UnitlessColumns(NamedTuple):
    """The names of a file's columns of times and lengths, where they give no unit.

    Such a column is in seconds or metres unless that is impossible for the edges as they are drawn.
    Then it is read in the one unit that fits, with a note, or else refused.
    """

    time: str = ""
    length: str = ""
    may_be_feet: bool = False
    """Whether the file mentions feet. If not, lengths that fit them may be of winding roads."""

    def convert(
        self, times: Floats, lengths: Floats, drawn_m: Floats, notes: list[str]
    ) -> tuple[Floats, Floats]:
        """Gives the edges' times in seconds, and their lengths in metres."""
        # An edge's length matters only if it has no time.
        if self.length and np.isnan(times).any():
            lengths = lengths * self._m_per_unit(lengths, drawn_m, notes)
        if self.time:
            times = times * self._s_per_unit(times, drawn_m, notes)
        return times, lengths

    def _m_per_unit(self, lengths: Floats, drawn_m: Floats, notes: list[str]) -> float:
        stretch = _median_ratio(lengths, drawn_m)
        fits = [unit for unit, m in M_BY_UNIT.items() if _is_within(stretch * m, _USUAL_STRETCH)]
        cause = f"in metres, edges would be {_rounded(stretch)} times as long as they are drawn"
        if fits and (stretch < _LEAST_STRETCH or (fits == ["ft"] and self.may_be_feet)):
            notes.append(f"{self.length} is read as {_SPELLINGS[fits[0]][0]}, since {cause}")
            return M_BY_UNIT[fits[0]]
        is_long = stretch > _MOST_STRETCH or fits == ["ft"]
        if stretch < _LEAST_STRETCH or (is_long and np.median(drawn_m) > _SKETCH_M):
            raise _unclear(self.length, cause, [f"length_{unit}" for unit in M_BY_UNIT])
        return 1.0

    def _s_per_unit(self, times: Floats, drawn_m: Floats, notes: list[str]) -> float:
        speed = _median_ratio(drawn_m, times)
        fits = [unit for unit, s in S_BY_UNIT.items() if _is_within(speed / s, _USUAL_M_PER_S)]
        cause = f"in seconds, edges would be driven at {_rounded(speed)} m/s"
        if fits and speed > _MOST_M_PER_S:
            notes.append(f"{self.time} is read as {_SPELLINGS[fits[0]][0]}, since {cause}")
            return S_BY_UNIT[fits[0]]
        if speed > _MOST_M_PER_S or (speed < _LEAST_M_PER_S and np.median(drawn_m) > _SKETCH_M):
            raise _unclear(self.time, cause, [f"travel_time_{unit}" for unit in S_BY_UNIT])
        if speed > _SUSPECT_M_PER_S:
            notes.append(f"check the unit of {self.time}: {cause}")
        return 1.0


def _median_ratio(above: Floats, below: Floats) -> float:
    """The median over the edges that have both figures, or NaN. Zeros say nothing of a unit."""
    known = (above > 1e-9) & (below > 1e-9)
    return float(np.median(above[known] / below[known])) if known.any() else np.nan


def _is_within(value: float, bounds: tuple[float, float]) -> bool:
    return bounds[0] <= value <= bounds[1]


def _rounded(value: float) -> str:
    return f"{float(f'{value:.2g}'):,g}"


def _unclear(column: str, cause: str, names: list[str]) -> InputError:
    return InputError(
        f"the unit of {column} is unclear: {cause}; check the nodes' coordinates, or name the "
        f"column {', '.join(names[:-1])} or {names[-1]}"
    )
