"""Runs the simulator and the dispatcher in one process, without ROS."""

import time
from collections.abc import Iterator

from amod_dispatch.dispatch.dispatcher import Dispatcher
from amod_dispatch.runs.faulty_service import FaultyService
from amod_dispatch.runs.run import Run
from amod_dispatch.scenario.scenario import Scenario
from amod_dispatch.service.journal import Journal
from amod_dispatch.settings.kinds import DAY_S


def run_to_end(scenario: Scenario) -> Run:
    run = Run(scenario)
    for _ in ticks(run):
        pass
    return run


def ticks(run: Run, journal: Journal | None = None) -> Iterator[Dispatcher]:
    """Makes the run's dispatcher now, and returns an iterator that runs one tick for each item."""
    service = FaultyService(run.scenario, journal)
    run.stops = service.stops
    return _ticks(run, service)


def _ticks(run: Run, service: FaultyService) -> Iterator[Dispatcher]:
    simulator = run.simulator
    while not simulator.finished:
        report = simulator.tick()
        service.dispatcher.handle_report(report)

        started_s = time.perf_counter()
        is_weekend = run.scenario.is_weekend(report.now_s)
        snapshot = service.dispatcher.snapshot(report.now_s % DAY_S, is_weekend)
        service.apply(snapshot, service.solve(snapshot))
        run.plan_ms.append((time.perf_counter() - started_s) * 1000)

        outbox = service.outbox()
        simulator.handle_statuses(outbox.statuses)
        simulator.handle_commands(outbox.commands)
        yield service.dispatcher
