"""Values as the cells of a CSV file."""

import math
from collections.abc import Iterator
from itertools import chain

import numpy as np

from amod_dispatch.arrays import Floats

_AT_ONCE = 20_000
_MOST_UNITS = 2.0**53


def as_text(cell: str) -> str:
    """Keeps a spreadsheet from running the cell as a formula."""
    return f"'{cell}" if cell.startswith(("=", "+", "-", "@", "'")) else cell


def fixed(numbers: Floats, decimals: int) -> Iterator[str]:
    """Each to so many decimals, or empty if it is NaN. A format string takes five times as long."""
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
