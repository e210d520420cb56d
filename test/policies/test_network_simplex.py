import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog

from amod_dispatch.policies import network_simplex
from amod_dispatch.policies.network_simplex import OUTSIDE, MinCostFlow
from test.support import examples

ENOUGH = 10**7


def random_network(random, nodes):
    """Has loops, parallel arcs and ties. Dear arcs to and from outside make it feasible."""
    each, outside = np.arange(nodes), np.full(nodes, OUTSIDE)
    tail, head = random.integers(nodes, size=(2, 6 * nodes))
    cost = np.append(random.integers(0, 9, len(tail)), np.full(2 * nodes, 30.0))
    return np.concatenate([tail, each, outside]), np.concatenate([head, outside, each]), cost


def outflows(nodes, tail, head):
    arc, sign = np.tile(np.arange(len(tail)), 2), np.repeat([1.0, -1.0], len(tail))
    return sparse.csr_matrix((sign, (np.append(tail, head) % (nodes + 1), arc)))[:nodes]


@pytest.mark.parametrize("seed", range(examples(12)))
def test_it_agrees_with_highs_as_supplies_capacities_and_costs_change(seed):
    random, nodes = np.random.default_rng(seed), 1 + 7 * (seed % 12)
    tail, head, cost = random_network(random, nodes)
    flow, matrix = MinCostFlow(nodes, tail, head, cost), outflows(nodes, tail, head)
    limited = np.arange(3 * nodes)
    for _ in range(6):
        flow.supply[:] = random.normal(0, 3, nodes).round(seed % 2 * 6)
        flow.capacity[limited] = random.integers(0, 4, len(limited))
        cost[limited] = random.integers(-9, 9, len(limited))
        flow.set_costs(limited, cost[limited])
        assert flow.solve(ENOUGH)

        assert matrix @ flow.flow == pytest.approx(flow.supply, abs=1e-5)
        assert (flow.flow > -1e-5).all() and (flow.flow < flow.capacity + 1e-5).all()
        bounds = [(0, most) for most in flow.capacity]
        least = linprog(cost, A_eq=matrix, b_eq=flow.supply, bounds=bounds, method="highs").fun
        assert flow.flow @ cost == pytest.approx(least, abs=0.01)
        reduced = cost + flow.duals()[tail] - flow.duals()[head]
        assert (reduced[flow.flow > 1e-5] < 1e-3).all()
        assert (reduced[flow.flow < flow.capacity - 1e-5] > -1e-3).all()


def test_a_solve_goes_on_from_the_last_and_needs_no_pivot_if_nothing_has_changed():
    random = np.random.default_rng(0)
    network, supply = random_network(random, 60), random.normal(0, 3, 60)
    at_once, slowly = MinCostFlow(60, *network), MinCostFlow(60, *network)
    at_once.supply[:] = slowly.supply[:] = supply
    assert at_once.solve(ENOUGH) and at_once.solve(1)
    are_solved = [slowly.solve(50) for _ in range(40)]
    assert not are_solved[0] and are_solved[-1]
    assert slowly.flow == pytest.approx(at_once.flow)


def test_a_network_with_no_feasible_flow_says_so():
    flow = MinCostFlow(2, np.array([0]), np.array([1]), np.array([1.0]))
    flow.supply[:] = -1, 1
    with pytest.raises(RuntimeError, match="no feasible flow"):
        flow.solve(ENOUGH)


def test_rounding_errors_are_not_taken_for_infeasibility(monkeypatch):
    monkeypatch.setattr(network_simplex, "_UNLIMITED", 1e12)
    random, each = np.random.default_rng(0), np.arange(60)
    tail, head, cost = random_network(random, 60)
    # Each node leads to a dead end, whose arcs can neither take nor give the least flow.
    tail, head = (
        np.concatenate([tail, each, each + 60]),
        np.concatenate([head, each + 60, each[::-1]]),
    )
    flow = MinCostFlow(120, tail, head, np.append(cost, np.zeros(120)))
    limited = np.append(np.arange(180), len(cost) + each)
    for _ in range(30):
        flow.supply[:60] = random.normal(0, 3, 60)
        flow.capacity[limited] = random.uniform(0, 3, 240) * random.integers(2, size=240)
        flow.set_costs(limited, random.normal(0, 9, 240))
        assert flow.solve(ENOUGH)
