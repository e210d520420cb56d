"""Reads tables of delimited text or in workbooks, as people and spreadsheets save them."""

import csv
import io
import math
import re
import unicodedata
from collections import deque
from collections.abc import Callable, Collection, Iterable, Iterator, Mapping, Sequence
from functools import lru_cache
from itertools import chain, islice, product, repeat, zip_longest
from operator import itemgetter
from pathlib import Path
from typing import Any, NamedTuple, TextIO

import numpy as np

from amod_dispatch.arrays import Floats, Ints
from amod_dispatch.errors import InputError, located
from amod_dispatch.io.cells import is_total, number, optional_number, thousands_remover
from amod_dispatch.io.files import open_text
from amod_dispatch.io.workbooks import WorkbookText

_SEPARATORS = "\t;|, "
"""The separators to try, in order. The comma comes late, since it is also a decimal mark."""
_LONGEST_LINE = 1_000_000
_BLOCK = 1 << 16
_MOST_TITLE_LINES = 20
_MOST_BLANK_LINES = 2_000_000
_MOST_LINES_IN_A_ROW = 20
_ROWS_AT_ONCE = 20_000
_FILLER = ' \t\r\n,;|"\N{NO-BREAK SPACE}\x1a\0'

Columns = Mapping[str, Sequence[str]]
"""For each column that a reader wants, the names that a header may give it, the likeliest first."""


class TextTable:
    """An open table, with its header and separator found, and its rows still to be read.

    `read_header` is tried on the top lines' cells. It returns the columns' names, which it makes
    up if the line is already data, or raises InputError. If it accepts no line, the error is
    that of the line with the most of `columns`. In a workbook, just one sheet must have a header.

    Full-width characters are read as ASCII, and spaces may separate cells, unless `verbatim`.
    """

    def __init__(
        self,
        file: TextIO,
        columns: Columns,
        read_header: Callable[[list[str]], Sequence[str]],
        verbatim: bool = False,
    ) -> None:
        sheets = file.open_sheets() if isinstance(file, WorkbookText) else {"": file}
        lines = {name: _read_lines(sheet, verbatim) for name, sheet in sheets.items()}
        tops = {name: list(islice(lines[name], _MOST_TITLE_LINES)) for name in sheets}
        separators = _SEPARATORS.strip(" ") if verbatim else _SEPARATORS
        start = _find_start(tops, separators, columns, read_header)
        self.sheet = start.sheet
        """The name of the workbook's sheet that has the table. It is empty for a text file."""
        self.header, self.has_header = start.header, start.has_header
        self.separator = separator = start.separator
        top = tops[self.sheet][start.line :]
        self._lines, self._lines_above = chain(top, lines[self.sheet]), start.line
        self.rows = split_rows(self._lines, separator, len(self.header), start.line)
        sample = (cell for line in top for cell in _split(line, separator))
        self.without_thousands = thousands_remover(sample, separator)

    def batches(self, size: int) -> Iterator[tuple[Ints, Callable[[int], list[str]]]]:
        """Reads `rows` in batches: their line numbers, and a function that gives a column."""
        separator, width, count = self.separator, len(self.header), self._lines_above
        # Splitting a whole batch at once takes under half the time, while the rows are plain.
        while lines := list(islice(self._lines, size)):
            if not (cells := _split_plain_rows(lines, separator, width)):
                break
            yield np.arange(count, count := count + len(lines)) + 1, cells
        rest = split_rows(chain(lines, self._lines), separator, width, count)
        while numbered := list(islice(rest, size)):
            numbers, rows = zip(*numbered, strict=True)
            if min(map(len, rows)) < width:
                rows = tuple(row + [""] * (width - len(row)) for row in rows)
            yield np.array(numbers), _nth_of_each(rows)


def _split_plain_rows(
    lines: Sequence[str], separator: str, width: int
) -> Callable[[int], list[str]] | None:
    """Splits lines into columns, if each is a whole row of `width` cells and none is blank."""
    text = separator.join(lines)
    if separator == " " or "\0" in text or not all(map(str.lstrip, lines, repeat(_FILLER))):
        return None
    if '"' not in text:
        if set(map(str.count, lines, repeat(separator))) != {width - 1}:
            return None
        cells = text.split(separator)
        return lambda column: cells[column::width]
    if any(line.count('"') % 2 for line in lines):
        return None
    try:
        rows = list(csv.reader(lines, delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return None
    return _nth_of_each(rows) if list(map(len, rows)) == [width] * len(lines) else None


def _nth_of_each(rows: Sequence[Sequence[str]]) -> Callable[[int], list[str]]:
    return lambda column: list(map(itemgetter(column), rows))


class _Start(NamedTuple):
    """Where a table's rows begin, and how they are laid out."""

    sheet: str
    line: int
    separator: str
    header: Sequence[str]
    has_header: bool


def _find_start(
    tops: Mapping[str, list[str]],
    separators: str,
    columns: Columns,
    read_header: Callable[[list[str]], Sequence[str]],
) -> _Start:
    """Finds a table in the top lines of each sheet. A text file is one sheet, with no name."""
    starts, likeliest = [], ((-1, 0), "the file is empty")
    for sheet, top in tops.items():
        for (index, line), separator in product(enumerate(top), separators):
            cells = _split(line, separator)
            try:
                header = read_header(cells)
            except InputError as error:
                likeness = len(find_columns(cells, columns)), len(cells) * (separator != " ")
                if line.strip() and likeness > likeliest[0]:
                    likeliest = likeness, f"sheet {sheet!r}: {error}" if sheet else str(error)
                continue
            has_header = header == cells
            starts.append(_Start(sheet, index + has_header, separator, header, has_header))
            break
    # Any sheet of figures can pass for a table without a header.
    starts = [start for start in starts if start.has_header] or starts
    if len(starts) > 1:
        names = ", ".join(repr(start.sheet) for start in starts)
        raise InputError(
            f"the sheets {names:.200} each have such a table; hide all but one, or save that one "
            "by itself"
        )
    if not starts:
        raise InputError(likeliest[1])
    return starts[0]


def read_records(
    path: Path, columns: Columns, needed: Sequence[Sequence[str]], headless: Sequence[str] = ()
) -> Iterator[tuple[int, dict[str, str]]]:
    """Reads a table row by row, as a line number and the cells by the keys of `columns`.

    The header must have all the keys of one of `needed`. A table of bare numbers is allowed if
    `headless` gives its columns' keys.
    """

    def read_header(cells: list[str]) -> Sequence[str]:
        if any(map(set(find_columns(cells, columns)).issuperset, needed)):
            return cells
        numbers = [number(cell) for cell in cells if cell.strip()]
        if len(needed[0]) <= len(numbers) <= len(headless) and not math.isnan(sum(numbers)):
            return headless[: len(numbers)]
        raise InputError(f"expected the columns {' or '.join(', '.join(keys) for keys in needed)}")

    with open_text(path) as file:
        table = TextTable(file, columns, read_header)
        where = find_columns(table.header, columns if table.has_header else _as_named(headless))
        for line, row in table.rows:
            row += [""] * (len(table.header) - len(row))
            yield line, {key: table.without_thousands(row[k]) for key, k in where.items()}


def read_columns(path: Path, required: Sequence[str], numeric: Collection[str]) -> dict[str, Any]:
    """Reads a results table by column: an array if it is `numeric`, or else a list of text.

    An empty number is NaN. A row of totals that a spreadsheet user has added is left out.
    """

    def read_header(cells: list[str]) -> list[str]:
        names = list(map(_snake_case, cells))
        if absent := [name for name in required if name not in names]:
            raise InputError(f"the header has no column {', '.join(absent)}")
        return cells

    with open_text(path) as file, located(path):
        table = TextTable(file, _as_named(required), read_header, verbatim=True)
        header, clean = list(map(_snake_case, table.header)), None
        rows = (row for _, row in table.rows if not is_total(row[0]))
        parts: dict[str, list[Any]] = {name: [] for name in header if name}
        while batch := list(islice(rows, _ROWS_AT_ONCE)):
            cells = {column[0]: column[1:] for column in zip_longest(header, *batch, fillvalue="")}
            sample = chain.from_iterable(cells[name] for name in parts if name in numeric)
            clean = clean or thousands_remover(sample, table.separator)
            for name, part in parts.items():
                if name in numeric:
                    part.append(_numbers(name, cells[name], clean))
                else:
                    part += [cell.strip().removeprefix("'") for cell in cells[name]]
    return {name: np.concatenate([[], *p]) if name in numeric else p for name, p in parts.items()}


def find_columns(header: Sequence[str], columns: Columns) -> dict[str, int]:
    """Finds each wanted column's position in the header, and leaves out those that it lacks."""
    positions = {name_key(cell): column for column, cell in reversed(list(enumerate(header)))}
    found = {}
    for key, options in columns.items():
        ranks = _ranks(tuple(options))
        if present := positions.keys() & ranks.keys():
            found[key] = positions[min(present, key=ranks.__getitem__)]
    return found


@lru_cache(maxsize=256)  # A header is sought by every known name, on each line, by each separator.
def _ranks(names: tuple[str, ...]) -> dict[str, int]:
    return {name_key(name): rank for rank, name in reversed(list(enumerate(names)))}


def name_key(name: str) -> str:
    """A column's name without letter case, spaces or punctuation, for comparing names."""
    return re.sub(r"[\W_]", "", name.casefold())


def split_rows(
    lines: Iterable[str], separator: str, width: int, count: int = 0
) -> Iterator[tuple[int, list[str]]]:
    """Splits lines into rows, each with the number of its last line, counting on from `count`.

    Blank rows are left out. A last row that is cut short loses its last cell, which may be half a
    number.
    """
    lines, last_row = iter(lines), count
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
        row, last_row = _split(line, separator), count
        if len(row) < width and line[-1] not in "\r\n":
            row[-1:] = [""]
        yield count, row


def _continuations(line: str, ahead: deque[str], separator: str, width: int) -> int:
    """How many more lines a quoted cell takes up, or zero if its quote mark is a stray one."""
    for count, following in enumerate(ahead, 1):
        if following.count(separator) >= width - 1 and line.count(separator) >= width - 1:
            break
        line += following
        if following.count('"') % 2:
            return count * (len(_split(line, separator)) == width)
    return 0


def _read_lines(file: TextIO, verbatim: bool) -> Iterator[str]:
    # Blocks are several times quicker to read than lines, above all from a compressed file.
    while block := file.read(_BLOCK) + file.readline(_LONGEST_LINE + 1):
        lines = io.StringIO(block, newline="").readlines()
        if len(lines[-1]) > _LONGEST_LINE:
            raise InputError(f"a line is longer than the limit of {_LONGEST_LINE:,} characters")
        is_ready = verbatim or block.isascii()
        yield from lines if is_ready else (unicodedata.normalize("NFKC", line) for line in lines)


def _split(line: str, separator: str) -> list[str]:
    """Splits a line into cells. They keep their spaces, and the last keeps the line's ending."""
    if '"' not in line:
        return line.split() if separator == " " else line.split(separator)
    csv.field_size_limit(max(csv.field_size_limit(), _LONGEST_LINE * _MOST_LINES_IN_A_ROW))
    line = re.sub("[\0\r\n]", " ", line).strip(" ") + "\n"
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error as error:
        raise InputError(str(error)) from None


def _as_named(names: Sequence[str]) -> Columns:
    return {name: [name] for name in names}


def _snake_case(name: str) -> str:
    return re.sub(r"[\s-]+", "_", name.strip().lower())


def _numbers(name: str, cells: Sequence[str], clean: Callable[[str], str]) -> Floats:
    """Parses a column of numbers or percentages. `clean` takes out thousands marks."""

    def parse(cell: str) -> float:
        value = optional_number(clean(cell.removesuffix("%")), f"column {name}")
        return value / 100 if cell.endswith("%") else value

    try:
        # Python's own parser is far quicker, and is right unless points separate thousands.
        texts = cells if clean("1.000") == "1.000" else map(clean, cells)
        numbers = np.array([text or "nan" for text in texts], dtype=float)
    except ValueError:
        numbers = np.array([parse(cell.strip()) for cell in cells])
    if len(infinite := np.flatnonzero(np.isinf(numbers))):
        raise InputError(f"column {name}: expected a number, not {cells[infinite[0]]!r:.60}")
    return numbers
