"""Searches for the smallest fleet that meets a target wait."""

import math
from collections.abc import Callable, Mapping, Sequence
from statistics import fmean

from amod_dispatch.studies.trials import Trial

_STEPS_DOWN = 0.85, 0.72
"""Gentle, because a fleet that is far too small takes long to simulate."""
_STEPS_UP = 1.3, 2.0


def meets(trials: Sequence[Trial], targets_s: Mapping[str, float]) -> bool:
    """On average over the seeds. A wait that is short because riders gave up does not count."""
    summaries = [trial.summary for trial in trials]
    if any(s["statuses"].get("expired") or s["mean_wait_s"] is None for s in summaries):
        return False
    return all(fmean(s[key] for s in summaries) <= most_s for key, most_s in targets_s.items())


def smallest_fleet(
    are_enough: Callable[[list[int]], list[bool]], guess: int, most: int
) -> int | None:
    """A fleet that is enough, when one vehicle fewer is not. None if even `most` are too few.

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
