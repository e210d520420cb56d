"""Reads delimited text as people and spreadsheets save it."""

import csv
import math
import re
import unicodedata
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import chain, islice
from pathlib import Path
from typing import TextIO

from amod_dispatch.arrays import Point
from amod_dispatch.errors import InputError
from amod_dispatch.io.files import open_text

SEPARATORS = "\t;|, "
"""Commas come late, since they are also decimal marks."""
LONGEST_LINE = 1_000_000
MOST_TITLE_LINES = 20

_MOST_BLANK_LINES = 2_000_000
_MOST_LINES_IN_A_ROW = 20
_NO_VALUE = "", "nan", "na", "n/a", "#n/a", "none", "null"
_FILLER = ' \t\r\n,;|"\N{NO-BREAK SPACE}\x1a\0'


def read_lines(file: TextIO) -> Iterator[str]:
    while line := file.readline(LONGEST_LINE + 1):
        if len(line) > LONGEST_LINE:
            raise InputError(f"a line is longer than the limit of {LONGEST_LINE:,} characters")
        yield line


def split(line: str, separator: str) -> list[str]:
    """The cells, with any spaces around them. The last keeps the line's ending."""
    if not line.isascii():
        line = unicodedata.normalize("NFKC", line)
    if '"' not in line:
        return line.split() if separator == " " else line.split(separator)
    csv.field_size_limit(max(csv.field_size_limit(), LONGEST_LINE * _MOST_LINES_IN_A_ROW))
    line = re.sub("[\0\r\n]", " ", line).strip(" ") + "\n"
    return next(csv.reader([line], delimiter=separator, skipinitialspace=True))


def split_rows(lines: Iterable[str], separator: str, width: int) -> Iterator[tuple[int, list[str]]]:
    """The rows that are not blank, each with the number of lines up to its end.

    A last row that was cut short loses its last cell, which may be half a number.
    """
    lines, count, last_row = iter(lines), 0, 0
    ahead: deque[str] = deque()
    while line := ahead.popleft() if ahead else next(lines, ""):
        count += 1
        if line[0] in _FILLER and not line.strip(_FILLER):
            if count - last_row > _MOST_BLANK_LINES:
                raise InputError(f"over {_MOST_BLANK_LINES:,} lines on end are blank")
            continue
        if '"' in line and line.count('"') % 2:
            ahead.extend(islice(lines, _MOST_LINES_IN_A_ROW - len(ahead)))
            for _ in range(_continuations(line, ahead, separator, width)):
                line, count = line + ahead.popleft(), count + 1
        row, last_row = split(line, separator), count
        if len(row) < width and line[-1] not in "\r\n":
            row[-1:] = [""]
        yield count, row


def _continuations(line: str, ahead: deque[str], separator: str, width: int) -> int:
    """How many more lines a quoted cell takes. None if the quote is a stray one."""
    for count, following in enumerate(ahead, 1):
        if following.count(separator) >= width - 1 and line.count(separator) >= width - 1:
            break
        line += following
        if following.count('"') % 2:
            return count * (len(split(line, separator)) == width)
    return 0


def read_records(
    path: Path,
    columns: Mapping[str, Sequence[str]],
    needed: Sequence[Sequence[str]],
    headless: Sequence[str] = (),
) -> Iterator[tuple[int, dict[str, str]]]:
    """Each row's line number, and its cells by the keys of `columns`, which lists their names.

    The header must have all the keys of one of `needed`. A table of bare numbers is allowed if
    `headless` says what its columns are.
    """
    with open_text(path) as file:
        lines = read_lines(file)
        top = list(islice(lines, MOST_TITLE_LINES))
        first, separator, width, where = _find_header(top, columns, needed, headless)
        rows = split_rows(chain(top[first:], lines), separator, width)
        ungrouped = ungrouper(top[first:], separator)
        for count, row in rows:
            row += [""] * (width - len(row))
            yield first + count, {key: ungrouped(row[column]) for key, column in where.items()}


def _find_header(
    top: list[str],
    columns: Mapping[str, Sequence[str]],
    needed: Sequence[Sequence[str]],
    headless: Sequence[str],
) -> tuple[int, str, int, dict[str, int]]:
    for index, line in enumerate(top):
        for separator in SEPARATORS:
            cells = split(line, separator)
            where = find_columns(cells, columns)
            for keys in needed:
                if all(key in where for key in keys):
                    return index + 1, separator, len(cells), where
            numbers = [number(cell) for cell in cells if cell.strip()]
            if len(needed[0]) <= len(numbers) <= len(headless) and not math.isnan(sum(numbers)):
                return (
                    index,
                    separator,
                    len(numbers),
                    dict(zip(headless, range(len(numbers)), strict=False)),
                )
    raise InputError(f"expected the columns {' or '.join(', '.join(keys) for keys in needed)}")


def find_columns(header: Sequence[str], columns: Mapping[str, Sequence[str]]) -> dict[str, int]:
    """For each key, the column with the first of its names that the header has."""
    names = [bare(cell) for cell in header]
    found = {
        key: next((names.index(name) for name in map(bare, options) if name in names), None)
        for key, options in columns.items()
    }
    return {key: column for key, column in found.items() if column is not None}


@lru_cache(maxsize=1024)  # A header is sought by every known name, on each line, by each separator.
def bare(name: str) -> str:
    """Without letter case, spaces and punctuation."""
    return re.sub(r"[\W_]", "", name.casefold())


def ungrouper(lines: Sequence[str], separator: str) -> Callable[[str], str]:
    """Takes the thousands marks out of a cell such as 2,400, which alone could be either.

    The decimal mark is the one that these lines use beyond doubt, or else a comma-separated
    file's point. Failing both, each is taken for a decimal mark.
    """
    cells = (cell.strip() for line in lines for cell in split(line, separator))
    decimals = (re.fullmatch(r"[+-]?[\d.,' ]*([.,])(\d\d?|\d{4,})", cell) for cell in cells)
    marks = {match[1] for match in decimals if match and not math.isnan(number(match[0]))}
    if not marks and separator == ",":
        marks = {"."}
    if len(marks) != 1:
        return str
    mark = "," if "." in marks else "."
    grouped = re.compile(rf"\s*[+-]?[1-9]\d{{0,2}}(\{mark}\d{{3}})+\s*")
    return lambda cell: cell.replace(mark, "") if mark in cell and grouped.fullmatch(cell) else cell


def number(text: str) -> float:
    """NaN if it is none."""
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
    """NaN if the cell says that it has no value."""
    text = text.strip()
    if math.isnan(value := number(text)) and text.lower() not in _NO_VALUE:
        raise InputError(f"{name}: expected a number, not {text!r:.40}")
    return value


def identifier(value: object) -> str:
    """The same for 7, 007 and 7.0, which spreadsheets and data frames turn into each other."""
    text = str(value).strip().removeprefix("'").casefold()
    whole = re.fullmatch(r"(\d+)(?:[.,]0*)?", text)
    return (whole[1].lstrip("0") or "0") if whole else text


def is_true(text: str) -> bool:
    return text.strip().lower() in ("yes", "true", "1", "1.0", "y", "t")


def wkt_points(text: str) -> list[Point]:
    """Those of a `POINT (x y)` or a `LINESTRING (x y, ...)`."""
    corners = (corner.split() for corner in text.partition("(")[2].strip("() \r\n").split(","))
    return [(number(corner[0]), number(corner[1])) for corner in corners if len(corner) > 1]
