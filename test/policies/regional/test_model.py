from collections import Counter
from functools import cache
from itertools import product

import networkx as nx
import pytest

from amod_dispatch.policies.regional.methods import METHODS
from amod_dispatch.policies.regional.model import objective
from test.policies.regional.instances import instance, random_instance


def best(problem, method="ilp"):
    return objective(problem, METHODS[method](problem))


def by_search(problem):
    """Tries every move of every vehicle, and shares no code with the LP."""
    hops, regions = problem.network.hops, range(problem.network.size)

    def options(region, passengers):
        for to in (k for k in regions if hops[region, k] <= 1):
            yield to, None
            if to != region:
                yield from ((to, rider) for rider in set(passengers) if rider[0] == region)

    @cache
    def cost(steps, vehicles, passengers):
        if not steps:
            return problem.lambda1 * sum(hops[rider] for rider in passengers)
        totals = []
        for moves in product(*(options(region, passengers) for region in vehicles)):
            taken = Counter(rider for _, rider in moves if rider)
            if taken <= Counter(passengers):
                moved = [(to, rider[1]) for to, rider in moves if rider]
                after = tuple(sorted([*(Counter(passengers) - taken).elements(), *moved]))
                now = sum(i != j for i, j in after) + problem.lambda2 * (len(moves) - len(moved))
                totals.append(now + cost(steps - 1, tuple(sorted(to for to, _ in moves)), after))
        return min(totals)

    riders = [
        (i, j) for i in regions for j in regions for _ in range(int(problem.passengers[i, j]))
    ]
    vehicles = [region for region in regions for _ in range(problem.vehicles[region])]
    return cost(problem.horizon, tuple(vehicles), tuple(riders))


def test_the_ilp_agrees_with_an_exhaustive_search():
    problems = (random_instance(seed, most_regions=4) for seed in range(300) if seed % 4)
    small = [p for p in problems if 0 < p.vehicles.sum() <= 2 and 0 < p.passengers.sum() <= 5]
    assert len(small) > 20
    for problem in small:
        assert best(problem) == pytest.approx(by_search(problem))


@pytest.mark.parametrize("method", METHODS)
def test_one_vehicle_carries_one_passenger_whatever_their_destinations(method):
    problem = instance(nx.path_graph(3), [1, 0, 0], [(0, 1, 1), (0, 2, 1)], horizon=1)
    assert METHODS[method](problem)[0].carry.sum() == pytest.approx(1)


def test_passengers_who_stay_move_no_vehicles():
    problem = instance(nx.path_graph(2), [1, 0], [(0, 1, 5)], horizon=1)
    after = problem.after(METHODS["ilp"](problem)[0])
    assert after.vehicles.tolist() == [0, 1]
    assert after.passengers.tolist() == [[0, 4], [0, 1]]


@pytest.mark.parametrize("method", METHODS)
def test_vehicles_do_not_wander(method):
    problem = instance(nx.cycle_graph(6), [3, 2, 0, 0, 1, 4], [(2, 3, 1)], horizon=5)
    assert sum(step.rebalance.sum() for step in METHODS[method](problem)) == pytest.approx(1)


@pytest.mark.parametrize(
    ("regions", "starts", "rides", "total_journey"),
    [(11, [0], [(0, 10), (1, 2)], 14), (4, [0, 3], [(0, 2), (0, 3), (1, 0)], 10)],
)
def test_a_handoff_wins_where_riders_compete(regions, starts, rides, total_journey):
    vehicles = [starts.count(region) for region in range(regions)]
    problem = instance(nx.path_graph(regions), vehicles, [(*r, 1) for r in rides], 16, 0, 0)
    # U_t does not count the step in which each passenger arrives.
    assert best(problem) + len(rides) == total_journey
