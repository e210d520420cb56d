"""Turns arrays into compact JSON."""

import json
from typing import Any

import numpy as np

from amod_dispatch.arrays import Floats, Ints


def to_json(content: object) -> str:
    return json.dumps(content, separators=(",", ":"), allow_nan=False)


def rounded(values: Any, decimals: int = 2) -> list[Any]:
    """Rounds numbers into nested lists, with None in place of NaN and infinity."""
    numbers = np.asarray(values, dtype=float).round(decimals)
    return np.where(np.isfinite(numbers), numbers.astype(object), np.array(None)).tolist()


def in_units(values: Floats | Ints, unit: float) -> list[int]:
    """Rounds values to whole multiples of `unit`, and gives the multiples as one flat list."""
    return np.rint(values / unit).astype(np.int64).ravel().tolist()


def deltas(values: Floats | Ints, unit: float = 1) -> list[int]:
    """Delta-encodes values: each less the one before, in whole units, which compresses well."""
    return np.diff(np.rint(values / unit).astype(np.int64).ravel(), prepend=0).tolist()
