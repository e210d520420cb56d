"""Arrays as short JSON."""

import json
from typing import Any

import numpy as np

from amod_dispatch.arrays import Floats, Ints


def to_json(content: object) -> str:
    return json.dumps(content, separators=(",", ":"), allow_nan=False)


def rounded(values: Any, decimals: int = 2) -> list[Any]:
    """With None for what is not a number."""
    numbers = np.asarray(values, dtype=float).round(decimals)
    return np.where(np.isfinite(numbers), numbers.astype(object), np.array(None)).tolist()


def in_units(values: Floats | Ints, unit: float = 1) -> Ints:
    return np.rint(values / unit).astype(np.int64)


def steps(values: Floats | Ints, unit: float = 1) -> list[int]:
    """Each value less the one before, in whole units. Small numbers compress well."""
    return np.diff(in_units(values, unit).ravel(), prepend=0).tolist()
