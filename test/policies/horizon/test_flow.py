import numpy as np
import pytest

from amod_dispatch.policies.horizon.flow import FlowProgram
from test.support import plain_scenario

STEPS = 6


@pytest.fixture
def program():
    stops = [(0, 0), (1000, 0)]
    context = plain_scenario([(0, *stops)], stops, stops=stops).policy_context()
    return FlowProgram(context, context.regions(2), 100, STEPS)


def solve(program, supply, movable):
    table, nothing = np.zeros((STEPS, 2)), np.zeros((STEPS, 2))
    table[0] = supply
    flow = program.solve(table, np.array(movable, dtype=float), nothing, nothing)
    return dict(zip(program.tail.tolist(), flow.moves, strict=True)), flow.price_s


def test_spare_vehicles_go_to_a_queue_and_no_more_than_it_needs(program):
    assert solve(program, [5, -2], [5, 0])[0] == {0: 2, 1: 0}
    assert solve(program, [5, -2], [1, 0])[0] == {0: 1, 1: 0}
    assert solve(program, [5, 0], [5, 0])[0] == {0: 0, 1: 0}


def test_a_vehicle_is_worth_the_waiting_that_it_would_end(program):
    _, price_s = solve(program, [1, -3], [2, 0])
    assert price_s[:, 1] == pytest.approx([600, 500, 400, 300, 200, 100])
    assert price_s[0, 0] == pytest.approx(500 - 15)


def test_a_long_solve_is_spread_over_calls_and_ends_at_the_same_optimum(program):
    program._iterations = 8
    supply, nothing = np.tile([3.0, -5.0], (STEPS, 1)), np.zeros((STEPS, 2))
    flows = [program.solve(supply, np.array([3.0, 0]), nothing, nothing) for _ in range(20)]
    assert flows[0] is None
    assert flows.count(None) < 6, "each call must go on from the last"
    assert flows[-1].moves.tolist() == [3, 0]
