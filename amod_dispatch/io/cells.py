"""Reads numbers, ids, flags and WKT from text, as people and spreadsheets write them."""

import math
import re
from collections.abc import Callable, Iterable
from itertools import islice

from amod_dispatch.arrays import Point
from amod_dispatch.errors import InputError

_NO_VALUE = "", "nan", "na", "n/a", "#n/a", "none", "null"
_DECIMAL_MARK = re.compile(r"([.,])(?:\d\d?|\d{4,})$|(?:\d{4}|^-?0|([.,])\d{3})(?!\2)([.,])\d{3}$")
"""Matches a point or a comma that cannot be a thousands mark."""
_MOST_MARKS_COMPARED = 1000


def thousands_remover(sample: Iterable[str], separator: str) -> Callable[[str], str]:
    """Makes a function that takes a file's thousands marks out of a cell such as 2,400.

    The decimal mark is the one that the `sample` of cells uses beyond doubt, or else a
    comma-separated file's point. Failing both, cells are left as they are.
    """
    matches = (_DECIMAL_MARK.search(cell.strip()) for cell in sample)
    found = (m[1] or m[3] for m in matches if m and not math.isnan(number(m.string)))
    marks = set(islice(found, _MOST_MARKS_COMPARED)) or ({"."} if separator == "," else set())
    if len(marks) != 1:
        return str
    mark = "," if "." in marks else "."
    grouped = re.compile(rf"\s*[+-]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+\s*")
    return lambda cell: cell.replace(mark, "") if mark in cell and grouped.fullmatch(cell) else cell


def number(text: str) -> float:
    """Reads a number with any decimal or thousands marks, or gives NaN if the text is not one."""
    try:
        return float(text)
    except ValueError:
        pass
    text = re.sub(r"[\s'\N{RIGHT SINGLE QUOTATION MARK}]", "", text).replace("\N{MINUS SIGN}", "-")
    # Of two kinds of mark, the last is the decimal one. One that repeats separates thousands.
    marks = re.findall("[.,]", text)
    for mark in set(marks):
        if mark != marks[-1] or marks.count(mark) > 1:
            if not re.fullmatch(rf"[+-]?\d{{1,3}}(\{mark}\d{{3}})+([.,]\d*)?", text):
                return math.nan
            text = text.replace(mark, "")
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return math.nan


def optional_number(text: str, name: str) -> float:
    """Reads a number, or NaN from text such as "" or "n/a". Other text is refused under `name`."""
    text = text.strip()
    if math.isnan(value := number(text)) and text.lower() not in _NO_VALUE:
        raise InputError(f"{name}: expected a number, not {text!r:.40}")
    return value


def identifier(value: object) -> str:
    """Normalises an id, so that 7, 007 and 7.0 match, as spreadsheets turn one into another."""
    text = str(value).strip().removeprefix("'").casefold()
    whole = re.fullmatch(r"(\d+)(?:[.,]0*)?", text)
    return (whole[1].lstrip("0") or "0") if whole else text


def is_true(text: str) -> bool:
    return text.strip().lower() in ("yes", "true", "1", "1.0", "y", "t")


def is_total(text: str) -> bool:
    """Whether a cell is the label of a row of totals, which a spreadsheet user has added."""
    return text.strip(" :\r\n").lower() in ("total", "totals", "grand total", "sum")


def wkt_points(text: str) -> list[Point]:
    """The points of a WKT `POINT (x y)` or `LINESTRING (x y, ...)`."""
    corners = (corner.split() for corner in text.partition("(")[2].strip("() \r\n").split(","))
    return [(number(corner[0]), number(corner[1])) for corner in corners if len(corner) > 1]
