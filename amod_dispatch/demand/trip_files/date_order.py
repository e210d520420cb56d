"""Tells from all of a file's dates whether they have the day or the month first."""

import re
from collections.abc import Sequence
from datetime import date, timedelta

import numpy as np

from amod_dispatch.arrays import Floats
from amod_dispatch.demand.trip_files.timestamps import EPOCH
from amod_dispatch.errors import InputError

ORDERS = "day-first", "month-first"
_THREE_PAIRS = re.compile(r"(\d\d)\D(\d\d)\D(\d\d)")


def date_order(
    texts: Sequence[str], days: Floats, rows: Sequence[int], wanted: date | None
) -> tuple[int, bool]:
    """The index in ORDERS of the order to read dates in, and whether it is certain.

    `days` has a row for each order, with the days since EPOCH of each of the `texts`, or NaN.
    `rows` counts the rows that have each text.
    """
    _check_year_is_last(texts, days)
    unread = np.isnan(days) @ np.array(rows, float)
    if unread[0] != unread[1]:
        return int(unread.argmin()), True
    shift = days[0] - days[1]
    if not (shift == shift[:1]).all():
        raise order_in_doubt(texts[np.flatnonzero(shift != 0)[0]])
    # The days between the trips are the same either way, and only the weekday is in doubt.
    if wanted:
        return int((wanted - EPOCH).days not in days[0]), True
    return 1, not shift.any()


def order_in_doubt(text: str) -> InputError:
    """The refusal of a date whose two readings give different trips."""
    return InputError(
        f"dates such as {text!r} could have the day or the month first; say which with "
        "--date-order day-first or --date-order month-first"
    )


def _check_year_is_last(texts: Sequence[str], days: Floats) -> None:
    """Refuses dates such as 24-03-05 and 24-03-06, which lie closer if the year comes first."""
    parts = [match.groups() for match in map(_THREE_PAIRS.fullmatch, texts) if match]
    if not parts or len(parts) < len(texts):
        return
    try:
        dates = [date(2000 + int(year), int(month), int(day)) for year, month, day in parts]
    except ValueError:
        return
    if not (np.ptp(days, axis=1) <= (max(dates) - min(dates)).days).any():
        raise InputError(
            f"dates such as {texts[0]!r} seem to have the year first; if so, write it with four "
            "digits, or else give --date-order day-first or --date-order month-first"
        )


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
