"""Joins the simulator straight to the dispatcher."""

import time
from collections.abc import Iterator

from amod_dispatch.dispatch.dispatcher import Dispatcher
from amod_dispatch.dispatch.journal import Journal
from amod_dispatch.policies.interface import Policy
from amod_dispatch.runs.run import Run
from amod_dispatch.runs.service import Service
from amod_dispatch.scenario.scenario import Scenario
from amod_dispatch.values import DAY_S


def run_to_end(scenario: Scenario) -> Run:
    run = Run(scenario)
    for _ in ticks(run, scenario.make_policy()):
        pass
    return run


def ticks(run: Run, policy: Policy, journal: Journal | None = None) -> Iterator[Dispatcher]:
    """Runs until every ride has ended, pausing after each tick."""
    simulator, service = run.simulator, Service(run.scenario, policy, journal)
    run.stops = service.stops
    while not simulator.finished:
        report = simulator.tick()
        service.dispatcher.hear(report)

        started_s = time.perf_counter()
        is_weekend = run.scenario.is_weekend(report.now_s)
        snapshot = service.dispatcher.snapshot(report.now_s % DAY_S, is_weekend)
        service.apply(snapshot, service.solve(snapshot))
        run.plan_ms.append((time.perf_counter() - started_s) * 1000)

        outbox = service.outbox()
        simulator.hear(outbox.statuses)
        simulator.obey(outbox.commands)
        yield service.dispatcher
