"""Means over seeds, with their uncertainty."""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit


class Estimate(NamedTuple):
    mean: float
    margin: float
    """Half the width of the 95% confidence interval. NaN for a single value."""

    @classmethod
    def of(cls, values: Iterable[float | None]) -> "Estimate":
        known = np.array([value for value in values if value is not None])
        if len(known) < 2:
            return cls(float(known[0]) if len(known) else math.nan, math.nan)
        error = known.std(ddof=1) / math.sqrt(len(known))
        return cls(float(known.mean()), float(stdtrit(len(known) - 1, 0.975) * error))

    def __format__(self, spec: str) -> str:
        if math.isnan(self.mean):
            return "n/a"
        margin = "" if math.isnan(self.margin) else f" ± {self.margin:{spec.lstrip('+')}}"
        return f"{self.mean:{spec}}{margin}"
