"""Tells from all of a file's dates whether they have the day or the month first."""

from collections.abc import Sequence
from datetime import date, timedelta

import numpy as np

from amod_dispatch.arrays import Floats
from amod_dispatch.demand.trip_files.timestamps import EPOCH
from amod_dispatch.errors import InputError

ORDERS = "day-first", "month-first"


def date_order(
    texts: Sequence[str], days: Floats, rows: Sequence[int], wanted: date | None
) -> tuple[int, bool]:
    """The index in ORDERS of the order to read dates in, and whether it is certain.

    `days` has a row for each order, with the days since EPOCH of each of the `texts`, or NaN.
    `rows` counts the rows that have each text.
    """
    unread = np.isnan(days) @ np.array(rows, float)
    if unread[0] != unread[1]:
        return int(unread.argmin()), True
    shift = days[0] - days[1]
    if not (shift == shift[:1]).all():
        raise InputError(
            f"dates such as {texts[np.flatnonzero(shift != 0)[0]]!r} could have the day or the "
            "month first; say which with --date-order day-first or --date-order month-first"
        )
    # The days between the trips are the same either way, and only the weekday is in doubt.
    if wanted:
        return int((wanted - EPOCH).days not in days[0]), True
    return 1, not shift.any()


def misconverted_date(days: Floats) -> date | None:
    """A date whose day and month a spreadsheet seems to have exchanged, if there is one.

    A spreadsheet that expects the other order converts the dates up to the 12th, wrongly, and
    leaves the later ones as text. `days` is as for `date_order`.
    """
    is_text = np.isnan(days[0]) != np.isnan(days[1])
    converted = [EPOCH + timedelta(day) for day in days[0][days[0] == days[1]].tolist()]
    if not (is_text.any() and converted) or max(found.day for found in converted) > 12:
        return None
    usual = EPOCH + timedelta(np.nanmedian(days[:, is_text]))
    doubtful = (d for d in converted if abs(date(d.year, d.day, d.month) - usual) < abs(d - usual))
    return next(doubtful, None)
