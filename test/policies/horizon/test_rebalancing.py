import threading
import time

import numpy as np
import pytest

from amod_dispatch.policies.horizon import rebalancing
from amod_dispatch.policies.horizon.flow import FlowProgram
from amod_dispatch.policies.horizon.rebalancing import Rebalancer
from amod_dispatch.scenario.scenario import Scenario
from amod_dispatch.settings import parse_settings
from test.support import plain_scenario, simulate


def downtown(**settings):
    given = {"end": "07:30", "vehicles": 40, **settings}
    return Scenario.load("downtown", parse_settings(given))


@pytest.fixture
def any_fleet_is_large(monkeypatch):
    monkeypatch.setattr(rebalancing, "_LARGE_FLEET", 0)


def before_each_solve(monkeypatch, action):
    solve = FlowProgram.solve

    def watched(self):
        action()
        return solve(self)

    monkeypatch.setattr(FlowProgram, "solve", watched)


@pytest.mark.parametrize(("requests_per_tick", "gap_s"), [(0, 120), (1, 60), (6, 30)])
def test_it_solves_more_often_the_more_requests_arrive(requests_per_tick, gap_s, monkeypatch):
    started_s, start_solve = [], Rebalancer.start_solve

    def watched(self, snapshot, *others):
        started_s.append(snapshot.now_s)
        start_solve(self, snapshot, *others)

    monkeypatch.setattr(Rebalancer, "start_solve", watched)
    times_s = [0, 600, *np.arange(0, 600, 10).repeat(requests_per_tick)]
    rides = [(time_s, (0, 0), (500, 500)) for time_s in times_s]
    simulate(plain_scenario(rides, [(0, 0)] * 300, policy="horizon", tick_s=10, step_s=120))
    assert set(np.diff([time_s for time_s in started_s if time_s < 600])) == {gap_s}


@pytest.mark.parametrize(
    ("vehicles", "tick_s", "is_ahead"), [(999, 10, False), (1000, 10, True), (1000, 60, False)]
)
def test_only_a_large_fleet_with_short_ticks_is_solved_in_another_thread(
    vehicles, tick_s, is_ahead, monkeypatch
):
    threads = set()
    before_each_solve(monkeypatch, lambda: threads.add(threading.current_thread()))
    rides, starts = [(0, (0, 0), (500, 500))], [(0, 0)] * vehicles
    simulate(plain_scenario(rides, starts, policy="horizon", tick_s=tick_s, step_s=120, regions=9))
    assert [thread is not threading.current_thread() for thread in threads] == [is_ahead]


def test_solving_ahead_keeps_the_waits(monkeypatch):
    at_once, blind = (simulate(downtown(forecast=on))[0]["mean_wait_s"] for on in (True, False))
    monkeypatch.setattr(rebalancing, "_LARGE_FLEET", 0)
    assert simulate(downtown())[0]["mean_wait_s"] < at_once + (blind - at_once) / 3


def test_a_slow_thread_changes_nothing(any_fleet_is_large, monkeypatch):
    _, usual = simulate(downtown(end="07:10"))
    before_each_solve(monkeypatch, lambda: time.sleep(0.02))
    _, slowed = simulate(downtown(end="07:10"))
    assert usual.rebalances
    assert list(slowed.legs) == list(usual.legs)


def test_a_failure_in_the_thread_is_raised_by_the_next_plan(any_fleet_is_large, monkeypatch):
    before_each_solve(monkeypatch, lambda: 1 / 0)
    with pytest.raises(ZeroDivisionError):
        simulate(downtown())


@pytest.mark.parametrize(
    ("spare", "sent"), [(10, [3, 1]), (14, [6, 2]), (8, [1.5, 0.5]), (2, [0, 0])]
)
def test_a_region_keeps_its_planned_vehicles_whatever_happened_meanwhile(spare, sent):
    rebalancer = downtown().make_policy()._rebalancer
    moves = np.zeros(len(rebalancer._program.tail))
    moves[:2], rebalancer._expected_spare[0] = (3, 1), 10
    corrected = rebalancer._corrected(moves, np.zeros(spare, dtype=np.int64))
    assert corrected[:2] == pytest.approx(sent, abs=1e-4)
    assert not corrected[2:].any()
