"""Reads trips from a CSV file."""

import csv
from array import array
from collections import Counter
from dataclasses import dataclass
from pathlib import Path
from typing import TextIO

import numpy as np

from amod_dispatch.arrays import Bools, Floats
from amod_dispatch.demand.columns import find_columns, split
from amod_dispatch.demand.timestamps import Timestamps
from amod_dispatch.demand.trips import Trips
from amod_dispatch.errors import InputError
from amod_dispatch.files import open_text
from amod_dispatch.values import DAY_S

_OUTLIER_M = 200_000
_M_PER_DEGREE = 111_000


@dataclass(frozen=True)
class TripFile:
    trips: Trips
    """In the file's own coordinates."""
    skipped: Counter[str]
    """The unusable rows, by cause."""


def read_trips(
    path: Path,
    coordinates: str = "degrees",
    start_s: int = 0,
    end_s: int = DAY_S,
    date_order: str | None = None,
) -> TripFile:
    """The trips whose time of day is in the window."""
    with open_text(path) as file:
        try:
            table = _read_table(file, coordinates, date_order)
        except (csv.Error, InputError) as error:
            raise InputError(f"{path}: {error}") from None

    skipped: Counter[str] = Counter()

    def without(bad: Bools, cause: str) -> Floats:
        if bad.any():
            skipped[cause] = int(bad.sum())
        return table[~bad]

    table = without(np.isnan(table[:, 0]), "unreadable time")
    if skipped and not len(table):
        raise InputError(f"{path}: no time can be read; one form that can is 2012-03-19 07:30:00")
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


def _read_table(file: TextIO, coordinates: str, date_order: str | None) -> Floats:
    """The time and both ends of every row that is not blank, with NaN for what cannot be read."""
    separator, (time_column, *end_columns) = find_columns(file, coordinates)
    padding, timestamps, values = (
        [""] * (max(time_column, *end_columns) + 1),
        Timestamps(),
        array("d"),
    )
    for line in file:
        row = split(line, separator)
        if any(map(str.strip, row)):
            row += padding
            values.extend(timestamps.split(row[time_column]))
            values.extend([_number(row[column]) for column in end_columns])
    table = np.array(values).reshape(-1, 6)
    table[:, 1] = timestamps.join(table[:, 0], table[:, 1], date_order)
    return table[:, 1:]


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
