"""One run of a study, reduced to what is worth sending back and keeping."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from amod_dispatch.program import gc_tuning
from amod_dispatch.record.digest import Digest
from amod_dispatch.record.recorder import Record
from amod_dispatch.runs.in_process import run_to_end
from amod_dispatch.scenario.scenario import Scenario
from amod_dispatch.settings import Settings


@dataclass(frozen=True)
class Trial:
    summary: dict[str, Any]
    journey_by_hour_s: dict[int, float]
    """The mean for the requests made in each hour."""
    digest: Digest | None = None

    @property
    def seed(self) -> int:
        return self.summary["settings"]["seed"]


def run_trial(settings: Settings) -> Trial:
    with gc_tuning():
        run = run_to_end(Scenario(settings))
        summary = run.finish()
        return Trial(summary, _journey_by_hour_s(run.simulator.record), Digest.of(run.log(summary)))


def _journey_by_hour_s(record: Record) -> dict[int, float]:
    journeys_s: dict[int, list[float]] = {}
    for rider in record.riders.values():
        if rider.arrival_s is not None:
            asked_s = rider.request.time_s
            journeys_s.setdefault(int(asked_s // 3600), []).append(rider.arrival_s - asked_s)
    return {hour: float(np.mean(values)) for hour, values in journeys_s.items()}
