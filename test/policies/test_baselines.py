from dataclasses import replace

import numpy as np
import pytest

from amod_dispatch.policies.markov import Markov
from amod_dispatch.scenario.scenario import Scenario
from test.support import plain_scenario, simulate


def waits_s(policy, rides, starts, **settings):
    _, record = simulate(plain_scenario(rides, starts, policy=policy, **settings))
    return [rider.pickup_s - rider.request.time_s for rider in record.riders.values()]


def test_collaborative_matches_only_the_oldest_requests():
    rides = [(1, (900, 0), (0, 0)), (2, (0, 0), (900, 0))]
    assert waits_s("collaborative", rides, [(0, 0)])[0] == 4 + 90


def test_matching_waits_for_a_vehicle_that_is_about_to_be_free():
    rides = [(0, (0, 0), (500, 0)), (20, (500, 0), (0, 0))]
    stops = [(0, 0)]
    assert waits_s("matching", rides, [(0, 0), (3000, 0)], stops=stops) == [0, 60]


def test_matching_spreads_spare_vehicles_by_demand_to_the_three_quarters():
    stops = [(0, 0), (4000, 0)]
    rides = [(50 * k, stops[k % 17 == 0], stops[k % 17 == 0]) for k in range(170)]
    scenario = plain_scenario(rides, [stops[1]] * 90, policy="matching", stops=stops, stop_time_s=0)
    _, record = simulate(scenario)
    ends = {leg.vehicle_id: leg.end[0] for leg in record.legs}
    assert sum(x < 2000 for x in ends.values()) == pytest.approx(80, abs=3)


def test_markov_serves_only_from_the_riders_own_region():
    stops = [(0, 0), (1000, 0)]
    rides = [(0, (510, 0), (1000, 0))]
    assert waits_s("markov", rides, [(490, 0), (1400, 0)], stops=stops) == [89]


def test_markovs_chain_settles_on_the_given_distribution():
    context = Scenario.load("downtown", {}).policy_context()
    markov = Markov(replace(context, settings=replace(context.settings, regions=6)))
    stationary, walkers = np.arange(1, 7) / 21, np.zeros(20_000, dtype=int)
    for _ in range(100):
        walkers = markov.step(walkers, stationary)
    assert np.bincount(walkers) / len(walkers) == pytest.approx(stationary, abs=0.01)
