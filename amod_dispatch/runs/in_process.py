"""Joins the simulator straight to the dispatcher."""

import time
from collections.abc import Iterator

from amod_dispatch.dispatch.dispatcher import Dispatcher
from amod_dispatch.policies.interface import Policy
from amod_dispatch.runs.run import Run
from amod_dispatch.scenario.scenario import Scenario
from amod_dispatch.values import DAY_S


def run_to_end(scenario: Scenario) -> Run:
    run = Run(scenario)
    for _ in ticks(run, scenario.make_policy()):
        pass
    return run


def ticks(run: Run, policy: Policy) -> Iterator[Dispatcher]:
    """Runs until every ride has ended, pausing after each tick."""
    simulator = run.simulator
    dispatcher = Dispatcher(run.scenario.settings, run.scenario.travel)
    while not simulator.finished:
        report = simulator.tick()
        dispatcher.hear(report)

        started_s = time.perf_counter()
        snapshot = dispatcher.snapshot(report.now_s, report.now_s % DAY_S)
        dispatcher.apply(snapshot, policy.plan(snapshot))
        run.plan_ms.append((time.perf_counter() - started_s) * 1000)

        outbox = dispatcher.outbox(report.now_s)
        simulator.hear(outbox.statuses)
        simulator.obey(outbox.commands)
        yield dispatcher
