"""Writes CSV files quickly, and formats their cells."""

import csv
import math
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from pathlib import Path

import numpy as np

from amod_dispatch.arrays import Floats
from amod_dispatch.io.write_files import replace_file

_ROWS_AT_ONCE = 1000
_AT_ONCE = 20_000
_MOST_UNITS = 2.0**53


def write_table(path: Path, columns: dict[str, Iterable[str]]) -> None:
    with replace_file(path) as file:
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(columns)
        rows = zip(*columns.values(), strict=True)
        while part := list(islice(rows, _ROWS_AT_ONCE)):
            # Joining is three times as quick, and is right unless a cell needs quoting.
            text = "\n".join(map(",".join, part)) + "\n"
            if sum(map(text.count, ',"\r\n')) == len(part) * len(columns):
                file.write(text)
            else:
                writer.writerows(part)


def as_text(cell: str) -> str:
    """Escapes a text cell, so that no spreadsheet runs it as a formula."""
    return f"'{cell}" if cell.startswith(("=", "+", "-", "@", "'")) else cell


def fixed(numbers: Floats, decimals: int) -> Iterator[str]:
    """Formats numbers to so many decimals, and NaN as "", five times as fast as a format string."""
    parts = (numbers[first : first + _AT_ONCE] for first in range(0, len(numbers), _AT_ONCE))
    return chain.from_iterable(_fixed(part, decimals) for part in parts)


def _fixed(numbers: Floats, decimals: int) -> list[str]:
    is_missing = np.isnan(numbers)
    units = np.rint(np.abs(np.where(is_missing, 0, numbers)) * 10**decimals)
    if units.max() >= _MOST_UNITS:
        return ["" if math.isnan(number) else f"{number:.{decimals}f}" for number in numbers]
    left = units.astype(np.int64)
    whole_digits = len(str(left.max() // 10**decimals))
    # One column for each number, with a zero byte wherever it has no character.
    text = np.zeros((1 + whole_digits + 1 + decimals + 1, len(numbers)), dtype=np.uint8)
    point = 1 + whole_digits
    for row in range(point + decimals, 0, -1):
        if row != point:
            is_shown = left > 0 if row < point - 1 else True
            left, digit = np.divmod(left, 10)
            text[row] = (digit + ord("0")) * is_shown
    text[0], text[point] = ord("-") * ((numbers < 0) & (units > 0)), ord(".")
    text[:, is_missing] = 0
    text[-1] = ord(",")
    return text.T.tobytes().replace(b"\0", b"").decode().split(",")[:-1]
