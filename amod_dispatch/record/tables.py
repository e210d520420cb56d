"""Reads back the CSV files of a results folder, even after a spreadsheet has saved them."""

import csv
import re
from collections.abc import Collection, Iterator, Sequence
from itertools import chain, islice
from pathlib import Path
from typing import Any

import numpy as np

from amod_dispatch.arrays import Floats
from amod_dispatch.errors import InputError
from amod_dispatch.io.files import open_text

_MOST_TITLE_ROWS = 20
_ROWS_AT_ONCE = 20_000
_TOTALS = ("total", "totals", "grand total", "sum")
_GROUPING = re.compile(r"[\s'\N{RIGHT SINGLE QUOTATION MARK}]")
_DECIMAL_COMMA = re.compile(r",(\d{1,2}|\d{4,})$|(\d{4}|^-?0),|\..*,")
_DECIMAL_POINT = re.compile(r"\.(\d{1,2}|\d{4,})$|(\d{4}|^-?0)\.|,.*\.")


def read_table(path: Path, required: Sequence[str], numeric: Collection[str]) -> dict[str, Any]:
    """Every named column: an array if it is `numeric`, with NaN for empty cells, or else text."""
    with open_text(path) as file:
        try:
            separator, header = _find_header(file, required)
            return _read_columns(file, separator, header, numeric)
        except (csv.Error, InputError) as error:
            raise InputError(f"{path}: {error}") from None


def _find_header(lines: Iterator[str], required: Sequence[str]) -> tuple[str, list[str]]:
    missing = list(required)
    for line in islice(lines, _MOST_TITLE_ROWS):
        for separator in ",;\t|":
            cells = next(csv.reader([line], delimiter=separator, skipinitialspace=True), [])
            header = [re.sub(r"[\s-]+", "_", cell.strip().lower()) for cell in cells]
            absent = [name for name in required if name not in header]
            if not absent:
                return separator, header
            missing = min(missing, absent, key=len)
    raise InputError(f"the header has no column {', '.join(missing)}")


def _read_columns(
    lines: Iterator[str], separator: str, header: list[str], numeric: Collection[str]
) -> dict[str, Any]:
    reader = csv.reader(lines, delimiter=separator, skipinitialspace=True)
    rows = (row + [""] * (len(header) - len(row)) for row in reader if _is_data(row))
    parts: dict[str, list[Any]] = {name: [] for name in header if name}
    mark = ""
    while batch := list(islice(rows, _ROWS_AT_ONCE)):
        cells = dict(zip(header, zip(*batch, strict=False), strict=False))
        mark = mark or _decimal_mark([cells[name] for name in parts if name in numeric], separator)
        for name, column in parts.items():
            is_number = name in numeric
            column.append(_numbers(name, cells[name], mark) if is_number else _texts(cells[name]))
    return {
        name: np.concatenate([[], *column]) if name in numeric else list(chain(*column))
        for name, column in parts.items()
    }


def _is_data(row: list[str]) -> bool:
    return bool("".join(row).strip()) and row[0].strip(" :").lower() not in _TOTALS


def _decimal_mark(columns: list[Sequence[str]], separator: str) -> str:
    """1,234 could be either, so the first number that cannot be decides for the whole file."""
    for cell in map(str.strip, chain(*columns)):
        if _DECIMAL_COMMA.search(cell):
            return ","
        if _DECIMAL_POINT.search(cell):
            return "."
    has_point = any("." in cell for cell in chain(*columns))
    return "." if has_point or separator == "," else ","


def _texts(cells: Sequence[str]) -> list[str]:
    return [cell.strip().removeprefix("'") for cell in cells]


def _numbers(name: str, cells: Sequence[str], mark: str) -> Floats:
    if mark == ".":
        try:
            numbers = np.array([float(cell or "nan") for cell in cells])
            if not np.isinf(numbers).any():
                return numbers
        except ValueError:
            pass
    return np.array([_number(name, cell, mark) for cell in cells])


def _number(name: str, cell: str, mark: str) -> float:
    text = _GROUPING.sub("", cell).replace("\N{MINUS SIGN}", "-")
    text = re.sub(r"\.(?=\d{3}(\D|$))" if mark == "," else r",(?=\d{3}(\D|$))", "", text)
    try:
        number = float(text.replace(mark, ".").removesuffix("%") or "nan")
    except ValueError:
        number = np.inf
    if np.isinf(number):
        raise InputError(f"column {name}: expected a number, not {cell!r:.60}")
    return number / 100 if text.endswith("%") else number
