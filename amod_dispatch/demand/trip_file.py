"""Reads trips from a CSV file."""

import csv
import re
import unicodedata
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date
from functools import lru_cache
from itertools import islice
from pathlib import Path
from typing import TextIO

import numpy as np

from amod_dispatch.arrays import Bools, Floats
from amod_dispatch.demand.trips import Trips
from amod_dispatch.errors import InputError
from amod_dispatch.files import open_text
from amod_dispatch.values import DAY_S

_AXES = {"degrees": ("longitude", "latitude"), "metres": ("x", "y")}
_MOST_TITLE_ROWS = 20
_OUTLIER_M = 200_000
_M_PER_DEGREE = 111_000
_TIME = re.compile(
    r"(\d{4})[-/.](\d\d?)[-/.](\d\d?)[T ]+(\d\d?):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))? ?([AP]M)?",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class TripFile:
    trips: Trips
    """In the file's own coordinates."""
    skipped: Counter[str]
    """The unusable rows, by cause."""


def read_trips(
    path: Path, coordinates: str = "degrees", start_s: int = 0, end_s: int = DAY_S
) -> TripFile:
    """The trips whose time of day is in the window."""
    names = ["pickup_datetime"]
    names += [f"{end}_{axis}" for end in ("pickup", "dropoff") for axis in _AXES[coordinates]]
    with open_text(path) as file:
        try:
            rows = [(_time_s(time), *map(_number, ends)) for time, *ends in _cells(file, names)]
        except (csv.Error, InputError) as error:
            raise InputError(f"{path}: {error}") from None
    table = np.array(rows).reshape(-1, len(names))

    skipped: Counter[str] = Counter()

    def without(bad: Bools, cause: str) -> Floats:
        if bad.any():
            skipped[cause] = int(bad.sum())
        return table[~bad]

    table = without(np.isnan(table[:, 0]), "unreadable time")
    if rows and not len(table):
        raise InputError(f"{path}: no {names[0]} can be read; write it as 2012-03-19 07:30:00")
    table = table[(start_s <= table[:, 0] % DAY_S) & (table[:, 0] % DAY_S < end_s)]
    table = without(~_has_positions(table[:, 1:], coordinates), "missing position")
    table = without(_is_outlier(table[:, 1:], coordinates), "far outlier")
    if not len(table):
        causes = "".join(f"; {count} skipped for {cause}" for cause, count in skipped.items())
        window = " between the start and the end" if end_s - start_s < DAY_S else ""
        raise InputError(f"{path}: no usable trips{window}{causes}")

    table = table[np.argsort(table[:, 0], kind="stable")]
    time_s = (table[:, 0] - table[0, 0] // DAY_S * DAY_S).round(3)
    return TripFile(Trips(time_s, table[:, 1:3], table[:, 3:5]), skipped)


def _cells(file: TextIO, names: list[str]) -> Iterator[list[str]]:
    """The named columns of every row that is not blank."""
    separator, columns = _find_header(file, names)
    for raw in file:
        line = raw if raw.isascii() else unicodedata.normalize("NFKC", raw)
        # Line by line, so that one stray quote cannot swallow the rows after it.
        row = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
        if "".join(row).strip():
            yield [row[column] if column < len(row) else "" for column in columns]


def _find_header(file: TextIO, names: list[str]) -> tuple[str, list[int]]:
    fewest_missing = names
    for line in islice(file, _MOST_TITLE_ROWS):
        for separator in ",;\t|":
            header = [_column_name(cell) for cell in line.split(separator)]
            missing = [name for name in names if name not in header]
            if not missing:
                return separator, [header.index(name) for name in names]
            fewest_missing = min(fewest_missing, missing, key=len)
    raise InputError(f"the header has no column {', '.join(fewest_missing)}")


def _column_name(cell: str) -> str:
    return "_".join(re.findall("[a-z0-9]+", cell.lower()))


def _time_s(text: str) -> float:
    match = _TIME.fullmatch(text.strip())
    if not match:
        return np.nan
    year, month, day, hour, minute, second, half = match.groups()
    hours = int(hour) % 12 + 12 * (half.upper() == "PM") if half else int(hour)
    if hours > 23:
        return np.nan
    return _midnight_s(year, month, day) + hours * 3600 + int(minute) * 60 + _number(second or "0")


@lru_cache(maxsize=4096)
def _midnight_s(year: str, month: str, day: str) -> float:
    try:
        return (date(int(year), int(month), int(day)) - date(2000, 1, 1)).days * DAY_S
    except ValueError:
        return np.nan


def _number(text: str) -> float:
    try:
        return float(text.replace(",", ".").replace("\N{MINUS SIGN}", "-"))
    except ValueError:
        return np.nan


def _has_positions(ends: Floats, coordinates: str) -> Bools:
    if coordinates == "metres":
        return np.all(np.isfinite(ends), axis=1)
    # Taxi meters without a fix record zero.
    return np.all((np.abs(ends) <= [180, 90, 180, 90]) & (ends != 0), axis=1)


def _is_outlier(ends: Floats, coordinates: str) -> Bools:
    if not len(ends):
        return np.zeros(0, dtype=bool)
    middle = np.tile(np.median(ends.reshape(-1, 2), axis=0), 2)
    scale = _M_PER_DEGREE if coordinates == "degrees" else 1
    return np.abs(ends - middle).max(axis=1) > _OUTLIER_M / scale
