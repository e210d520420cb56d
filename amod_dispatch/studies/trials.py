"""Runs many simulations, on all the cores."""

import signal
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from multiprocessing import get_context
from typing import Any

import numpy as np
from tqdm import tqdm

from amod_dispatch.results.digest import Digest
from amod_dispatch.runs.in_process import run_to_end
from amod_dispatch.scenario.scenario import Scenario
from amod_dispatch.settings import Settings
from amod_dispatch.sim.record import Record


@dataclass(frozen=True)
class Trial:
    """One finished run."""

    settings: Settings
    summary: dict[str, Any]
    journey_by_hour_s: dict[int, float]
    """The mean for the requests made in each hour."""
    digest: Digest | None = None


def run_trials(runs: Sequence[Settings], jobs: int | None = None) -> Iterator[Trial]:
    """Yields each trial in order. Stopping early ends the workers."""
    # Forking is unsafe once HiGHS or BLAS has started its threads.
    with get_context("spawn").Pool(jobs, _ignore_ctrl_c) as pool:
        trials = pool.imap(run_trial, runs)
        yield from tqdm(trials, total=len(runs), unit=" runs", leave=False, disable=None)


def run_trial(settings: Settings) -> Trial:
    run = run_to_end(Scenario(settings))
    summary = run.finish()
    journey_by_hour_s = _journey_by_hour_s(run.simulator.record)
    return Trial(settings, summary, journey_by_hour_s, Digest.of(run.log(summary)))


def _ignore_ctrl_c() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)


def _journey_by_hour_s(record: Record) -> dict[int, float]:
    journeys_s: dict[int, list[float]] = {}
    for rider in record.riders.values():
        if rider.arrival_s is not None:
            asked_s = rider.request.time_s
            journeys_s.setdefault(int(asked_s // 3600), []).append(rider.arrival_s - asked_s)
    return {hour: float(np.mean(values)) for hour, values in journeys_s.items()}
