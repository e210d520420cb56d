"""Groups the runs of a study, and estimates their means over the seeds."""

import math
from collections.abc import Iterable
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np
from scipy.special import stdtrit

from amod_dispatch.record.runs_table import RunResult


class Estimate(NamedTuple):
    """The mean of a sample, with its uncertainty."""

    mean: float
    margin: float
    """Half the width of the 95% confidence interval. NaN for a single value."""

    @classmethod
    def of(cls, values: Iterable[float | None]) -> "Estimate":
        known = np.array([value for value in values if value is not None and not math.isnan(value)])
        if len(known) < 2:
            return cls(float(known[0]) if len(known) else math.nan, math.nan)
        error = known.std(ddof=1) / math.sqrt(len(known))
        return cls(float(known.mean()), float(stdtrit(len(known) - 1, 0.975) * error))

    def __format__(self, spec: str) -> str:
        if math.isnan(self.mean):
            return "n/a"
        margin = "" if math.isnan(self.margin) else f" ± {self.margin:{spec.lstrip('+')}}"
        return f"{self.mean:{spec}}{margin}"


def grouped(runs: Iterable[RunResult], *labels: str) -> dict[Any, list[RunResult]]:
    """Groups runs by their value of one label, or by the tuple of their values of several."""
    groups: dict[Any, list[RunResult]] = {}
    for run in runs:
        groups.setdefault(itemgetter(*labels)(run.labels), []).append(run)
    return groups


def mean(runs: Iterable[RunResult], figure: str) -> Estimate:
    return Estimate.of(run.summary[figure] for run in runs)


def paired_change(runs: Iterable[RunResult], rivals: Iterable[RunResult], figure: str) -> Estimate:
    """Estimates a figure's relative change from rival runs, paired by seed to cancel noise."""
    theirs = {run.labels["seed"]: run.summary.get(figure) for run in rivals}
    pairs = ((run.summary.get(figure), theirs.get(run.labels["seed"])) for run in runs)
    return Estimate.of(own / rival - 1 for own, rival in pairs if own is not None and rival)
