from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

from amod_dispatch.policies.regional.column_generation import relax
from amod_dispatch.policies.regional.full_model import solve_in_full
from amod_dispatch.policies.regional.model import objective
from test.policies.regional.instances import assert_feasible, instance, random_instance


def test_matches_the_full_model():
    for seed in range(400):
        problem = random_instance(seed)
        steps = relax(problem).steps()
        assert_feasible(problem, steps, whole=False)
        expected = objective(problem, solve_in_full(problem))
        assert objective(problem, steps) == pytest.approx(expected, abs=1e-6), seed


def test_vehicles_that_join_later_give_the_full_model_s_optimum():
    for seed in range(0, 240, 4):
        problem, random = random_instance(seed), np.random.default_rng(seed)
        problem = replace(problem, joining=random.poisson(0.3, problem.supply.shape))
        expected = objective(problem, solve_in_full(problem))
        assert objective(problem, relax(problem).steps()) == pytest.approx(expected), seed


def test_a_vehicle_carries_nobody_until_it_joins():
    problem = instance(nx.path_graph(2), [0, 0], [(0, 1, 1)], horizon=4, idle_is_waste=False)
    joining = np.array([[0, 0], [0, 0], [1, 0], [0, 0]])
    steps = relax(replace(problem, joining=joining)).steps()
    assert [step.carry.sum() for step in steps] == [0, 0, 1, 0]


@pytest.mark.parametrize(
    ("weight", "set_down_cost", "carried"),
    [([1, 1], [0, 0], 0), ([1, 9], [0, 0], 1), ([1, 1], [0, 9], 1)],
)
def test_weights_and_set_down_costs_decide_who_goes_first(weight, set_down_cost, carried):
    problem = instance(nx.path_graph(5), [0, 1, 0, 0, 0], [(1, 0, 1), (1, 4, 1)], horizon=9)
    groups = replace(problem.groups, weight=np.array(weight), set_down_cost=np.array(set_down_cost))
    relaxation = relax(replace(problem, groups=groups))
    first = problem.network.is_move[relaxation.arcs[:, 0]]
    assert set(relaxation.group[first]) == {carried}
