"""Searches for the smallest fleet that meets a target wait."""

import math
from collections.abc import Callable, Mapping, Sequence
from statistics import fmean

from amod_dispatch.record.runs_table import RunResult

LARGEST_FLEET = 100_000
_STEPS_DOWN = 0.85, 0.72
"""Factors by which to shrink a fleet, mild since one that is far too small is slow to simulate."""
_STEPS_UP = 1.3, 2.0


def meets(runs: Sequence[RunResult], targets_s: Mapping[str, float]) -> bool:
    """Whether the runs meet every target wait on average, without any rider giving up."""
    summaries = [run.summary for run in runs]
    if any(s["statuses"].get("expired") or s["mean_wait_s"] is None for s in summaries):
        return False
    return all(fmean(s[key] for s in summaries) <= most_s for key, most_s in targets_s.items())


def smallest_fleet(
    are_enough: Callable[[list[int]], list[bool]], guess: int, most: int
) -> int | None:
    """Finds a fleet size that is enough when one fewer is not, or None if `most` are too few.

    Sizes are tried two at a time however many cores there are, so that the answer is the same on
    every machine.
    """
    too_few, enough = 0, math.inf
    sizes = {min(guess, most), math.ceil(min(guess, most) * _STEPS_DOWN[0])}
    while sizes := {size for size in sizes if too_few < size < enough}:
        verdicts = dict(zip(sorted(sizes), are_enough(sorted(sizes)), strict=True))
        enough = min([enough, *(size for size in sizes if verdicts[size])])
        too_few = max([too_few, *(size for size in sizes if size < enough)])
        if enough == math.inf:
            sizes = {min(math.ceil(too_few * step), most) for step in _STEPS_UP}
        elif not too_few:
            sizes = {max(int(enough * step), 1) for step in _STEPS_DOWN}
        else:
            sizes = {too_few + round((enough - too_few) * thirds / 3) for thirds in (1, 2)}
    return None if enough == math.inf else int(enough)
