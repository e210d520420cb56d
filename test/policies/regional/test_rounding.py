from dataclasses import replace

import networkx as nx
import numpy as np
import pytest

from amod_dispatch.policies.regional.column_generation import Relaxation, relax
from amod_dispatch.policies.regional.methods import METHODS
from amod_dispatch.policies.regional.model import objective
from amod_dispatch.policies.regional.rounding import (
    boarding_steps,
    round_as_published,
    round_first_step,
)
from test.policies.regional.instances import assert_feasible, instance, random_instance


@pytest.fixture(scope="module")
def problems():
    return [random_instance(seed, most_regions=10) for seed in range(300)]


@pytest.fixture(scope="module")
def fractional(problems):
    found = [p for p in problems if (np.abs(relax(p).flow % 1 - 0.5) < 0.49).any()]
    assert len(found) >= 10
    return found


@pytest.mark.parametrize("method", ["rounded", "published"])
def test_is_always_feasible(problems, method):
    for problem in problems:
        assert_feasible(problem, METHODS[method](problem), whole=True)


def test_rounded_lies_between_the_ilp_and_the_published_rounding(fractional):
    totals = dict.fromkeys(METHODS, 0)
    for problem in fractional:
        values = {name: objective(problem, solve(problem)) for name, solve in METHODS.items()}
        assert values["lp"] - 1e-6 <= values["ilp"] <= values["rounded"] + 1e-6
        totals = {name: total + values[name] for name, total in totals.items()}
    assert totals["rounded"] < min(totals["published"], 1.02 * totals["ilp"])


def test_only_the_published_rounding_stalls_on_an_even_split():
    problem = instance(nx.path_graph(3), [0, 1, 0], [(1, 0, 1), (1, 2, 1)], horizon=1)
    arcs = np.flatnonzero((problem.network.tail == 1) & problem.network.is_move)
    split = Relaxation(problem, np.arange(2), arcs[:, None], np.full(2, 0.5), np.zeros((1, 7)))
    assert round_as_published(problem, split.steps())[0].carry.sum() == 0
    assert round_first_step(split).count.tolist() == [1]


def test_repeating_the_first_step_delivers_everyone(fractional):
    for problem in fractional:
        for _ in range(200):
            problem = replace(problem, horizon=problem.network.size + 1, lambda1=0.1, lambda2=0.001)
            if problem.passengers.sum() == problem.passengers.trace():
                break
            problem = problem.after(METHODS["rounded"](problem)[0])
        else:
            pytest.fail("stalled")


def test_a_group_boards_in_turn_as_its_vehicle_comes_back():
    problem = instance(nx.path_graph(2), [1, 0], [(0, 1, 4)], horizon=5)
    assert boarding_steps(relax(problem), np.zeros(4, dtype=int)).tolist() == [0, 2, 4, 5]
