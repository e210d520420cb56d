import pytest

from amod_dispatch.policies.registry import BUILT_IN
from amod_dispatch.scenario.scenario import Scenario
from amod_dispatch.settings import parse_settings
from test.support import plain_scenario, simulate

EVERY_PLANNER = [{"policy": name} for name in BUILT_IN] + [{"solver_failure_share": 0.9}]


def overloaded(**settings):
    given = {"start": "08:00", "end": "08:25", "vehicles": 20, "max_wait_s": 150, "tick_s": 20}
    return simulate(Scenario.load("downtown", parse_settings(given | settings)))[0]


@pytest.mark.parametrize("planner", EVERY_PLANNER, ids=str)
def test_nobody_is_collected_after_the_limit(planner):
    summary = overloaded(**planner)
    assert summary["completed"] > 20 and summary["statuses"]["expired"] > 20
    assert summary["max_wait_s"] <= 150


@pytest.mark.parametrize("planner", EVERY_PLANNER, ids=str)
def test_a_rider_who_cannot_be_reached_in_time_holds_up_no_other(planner):
    rides = [(1, (0, 1010), (0, 0)), (2, (900, 0), (0, 0))]
    scenario = plain_scenario(rides, [(0, 0)], max_wait_s=100, regions=1, **planner)
    riders = simulate(scenario)[1].riders.values()
    assert [rider.status for rider in riders] == ["expired", "completed"]


def test_horizon_serves_more_within_the_limit_than_matching():
    assert overloaded()["completed"] > overloaded(policy="matching")["completed"]
