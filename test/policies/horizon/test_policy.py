import numpy as np
import pytest

from amod_dispatch.policies.horizon.policy import Horizon
from amod_dispatch.scenario.scenario import Scenario
from amod_dispatch.settings import parse_settings
from test.support import plain_scenario, simulate

HOP_M = 4000


def on_a_line(stops, rides, starts, **settings):
    rides = [(time_s, (a * HOP_M, 0), (b * HOP_M, 0)) for time_s, a, b in rides]
    settings |= {"policy": "horizon", "stops": [(k * HOP_M, 0) for k in range(stops)]}
    return plain_scenario(rides, [(k * HOP_M, 0) for k in starts], **settings)


def morning(**settings):
    return Scenario.load("downtown", parse_settings({"end": "08:00", "vehicles": 35, **settings}))


def test_it_beats_matching_with_fewer_changes_of_plan():
    horizon, matching = (simulate(morning(policy=name))[0] for name in ("horizon", "matching"))
    assert horizon["mean_wait_s"] < matching["mean_wait_s"]
    assert horizon["reassignments"] < matching["reassignments"] / 2


def test_the_forecast_shortens_waits():
    with_it, without = (simulate(morning(forecast=on))[0]["mean_wait_s"] for on in (True, False))
    assert with_it < 0.9 * without


def test_it_sees_no_request_before_its_time():
    whole = morning(end="07:40", vehicle_starts=[(-74.01, 40.71)])
    cut = Scenario(whole.settings, trips=whole.trips[whole.trips.time_s < 7.5 * 3600])
    first, second = (
        [leg for leg in simulate(scenario)[1].legs if leg.end_s < 7.5 * 3600]
        for scenario in (whole, cut)
    )
    assert len(first) > 50
    assert first == second


def test_without_history_it_learns_where_to_wait():
    rides = [(60 * k, (0, 0), (3000, 3000)) for k in range(120)]
    _, record = simulate(plain_scenario(rides, [(3000, 3000)] * 30, policy="horizon", tick_s=20))
    waits_s = [rider.pickup_s - rider.request.time_s for rider in record.riders.values()]
    assert waits_s[0] == 600
    assert np.mean(waits_s[-30:]) < 60


def test_a_rider_far_beyond_the_horizon_is_fetched_at_once():
    summary, _ = simulate(on_a_line(30, [(0, 29, 28)], [0], tick_s=50))
    assert summary["mean_wait_s"] == 29 * HOP_M / 10


@pytest.mark.parametrize(
    ("rides", "starts", "settings", "handoffs"),
    [
        ([(0, 0, 2), (0, 0, 3), (0, 1, 0)], [0, 3], {}, 1),
        ([(0, 0, 2), (0, 0, 3), (0, 1, 0)], [0, 3], {"handoff_penalty_s": 400}, 0),
        ([(0, 0, 2), (0, 0, 3), (0, 1, 0)], [0, 3], {"max_standing_s": 100}, 0),
        ([(0, 0, 3), (0, 1, 0)], [0, 3], {"handoff_penalty_s": 0, "stop_time_s": 0}, 0),
        ([(0, 0, 10), (20, 1, 2)], [0], {"max_standing_s": 1000}, 1),
    ],
    ids=["pays", "too dear", "too long to stand", "only ties", "set down and come back"],
)
def test_it_makes_a_handoff_exactly_when_one_pays(rides, starts, settings, handoffs):
    settings = {"tick_s": 20, **settings}
    summary, _ = simulate(on_a_line(11, rides, starts, **settings))
    plain, _ = simulate(on_a_line(11, rides, starts, **settings, max_handoffs=0))
    assert summary["handoffs"] == handoffs
    assert (summary["mean_journey_s"] < plain["mean_journey_s"]) == bool(handoffs)


def test_with_stops_given_vehicles_rebalance_only_to_them():
    stops = [(-74.012, 40.706), (-74.008, 40.716), (-74.0, 40.716), (-74.005, 40.707)]
    goals = set()

    class Watched(Horizon):
        def plan(self, snapshot):
            plan = super().plan(snapshot)
            goals.update(map(tuple, plan.move_to[plan.is_moving].tolist()))
            return plan

    scenario = morning(stops=stops, end="07:20", policy=Watched)
    simulate(scenario)
    assert set() < goals <= set(map(tuple, scenario.frame.to_map(np.array(stops)).tolist()))


@pytest.mark.parametrize(("gates_m", "starts_m"), [(0, 3000), (3000, 0)], ids=["stadium", "depot"])
def test_a_crowd_at_one_point_is_served_as_fast_as_by_trying_every_pair(gates_m, starts_m):
    spread_m = np.reshape([gates_m, 3000, starts_m], (3, 1, 1))
    gates, homes, starts = (
        np.random.default_rng(0).uniform(-1, 1, (3, 300, 2)) * spread_m
    ).tolist()
    rides = list(zip([0] * 300, gates, homes, strict=True))
    horizon_s, matching_s = (
        simulate(plain_scenario(rides, starts, policy=name, tick_s=30))[0]["mean_wait_s"]
        for name in ("horizon", "matching")
    )
    assert horizon_s < 1.03 * matching_s


@pytest.mark.parametrize("patience_s", [400, 900, 86_400])
def test_a_remote_rider_is_passed_over_for_easy_rides_only_until_due(patience_s):
    easy = [(20 * k, (0, 0), (40, 0)) for k in range(100)]
    rides, settings = [(30, (0, 600), (0, 0)), *easy], {"stop_time_s": 6, "patience_s": patience_s}
    scenario = plain_scenario(rides, [(0, 0)], policy="horizon", step_s=30, **settings)
    remote = list(simulate(scenario)[1].riders.values())[2]
    assert 0.5 < (remote.pickup_s - 30) / min(patience_s, 2000) < 1.1


def test_stops_for_handoffs_change_nothing_else():
    stops = [(-74.012, 40.706), (-74.008, 40.716)]
    plain, with_stops = (
        simulate(morning(end="07:20", **given))[1]
        for given in ({}, {"stops": stops, "stops_for": "handoffs"})
    )
    assert list(plain.legs) == list(with_stops.legs)
