import numpy as np
import pytest

from amod_dispatch.policies.horizon import flow, network
from amod_dispatch.policies.horizon.flow import FlowProgram
from test.support import plain_scenario

STEPS = 6
ALPHA, SHARE = flow._EMPTY_DRIVING_COST, network._DRIVE_SHARE


@pytest.fixture
def program():
    stops = [(0, 0), (1000, 0)]
    context = plain_scenario([(0, *stops)], stops, stops=stops).policy_context()
    return FlowProgram(context, context.regions(2), 100, STEPS)


def solve(program, supply, spare):
    table = np.zeros((STEPS, 2))
    table[0] = supply
    assert program.solve(table, np.array(spare, dtype=float))
    return dict(zip(program.tail.tolist(), program.first_moves(), strict=True)), program.price_s()


def test_spare_vehicles_go_to_a_queue_and_no_more_than_it_needs(program):
    assert solve(program, [5, -2], [5, 0])[0] == {0: 2, 1: 0}
    assert solve(program, [5, -2], [1, 0])[0] == {0: 1, 1: 0}
    assert solve(program, [5, 0], [5, 0])[0] == {0: 0, 1: 0}


def test_a_vehicle_is_worth_the_waiting_that_it_would_end(program):
    _, price_s = solve(program, [1, -3], [2, 0])
    assert price_s[:, 1] == pytest.approx([600, 500, 400, 300, 200, 100, 0], abs=1e-3)
    assert price_s[0, 0] == pytest.approx(500 - ALPHA * SHARE * 100)


def test_a_long_solve_is_spread_over_calls_and_ends_at_the_same_optimum(program):
    program._work, supply = 24, np.tile([3.0, -5.0], (STEPS, 1))
    are_solved = [program.solve(supply, np.array([3.0, 0])) for _ in range(20)]
    assert not are_solved[0]
    assert are_solved.count(False) < 6, "each call must go on from the last"
    assert program.first_moves().tolist() == [3, 0]


def test_vehicles_set_off_for_a_queue_that_they_cannot_reach_within_the_horizon():
    stops = [(1000 * k, 0) for k in range(16)]
    context = plain_scenario([(0, stops[0], stops[-1])], stops, stops=stops).policy_context()
    program = FlowProgram(context, context.regions(16), 100, STEPS)
    supply = np.zeros((STEPS, 16))
    supply[0, [0, 10]] = 5, -2
    assert program.solve(supply, supply[0].clip(min=0))
    assert program.first_moves().sum() == program.first_moves()[program.tail == 0].sum() == 2
    assert program.price_s()[0, 10] > STEPS * 100 + ALPHA * SHARE * 1000


@pytest.mark.parametrize(("idle_share", "moves"), [(0, 0), (1, 1)])
def test_on_a_quiet_night_a_move_is_paid_for_after_the_horizon(program, idle_share, moves):
    program._radius_s[:] = 50
    program.set_forecast(np.tile([0, 0.002], (STEPS, 1)), np.zeros((STEPS, 2)), idle_share)
    assert solve(program, [2, 0], [2, 0])[0][0] == pytest.approx(moves, abs=0.1)
