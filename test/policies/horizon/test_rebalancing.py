import numpy as np
import pytest

from amod_dispatch.policies.horizon.flow import FlowProgram
from amod_dispatch.policies.horizon.rebalancing import _sooner
from test.support import plain_scenario, simulate

RIDES = [(0, (0, 0), (500, 500)), (590, (0, 0), (500, 500))]


@pytest.mark.parametrize(("vehicles", "every_s", "ticks"), [(3, 0, 1), (1000, 0, 1), (3, 25, 3)])
def test_the_lp_is_solved_at_every_tick_unless_thinned(vehicles, every_s, ticks, monkeypatch):
    solved, solve = [], FlowProgram.solve
    monkeypatch.setattr(FlowProgram, "solve", lambda *given: solved.append(solve(*given)) or True)
    settings = {"tick_s": 10, "regions": 9, "solve_every_s": every_s}
    scenario = plain_scenario(RIDES, [(0, 0)] * vehicles, policy="horizon", **settings)
    planned, make_policy = [], scenario.make_policy

    def watched(travel):
        plan = (policy := make_policy(travel)).plan
        policy.plan = lambda snapshot: planned.append(snapshot) or plan(snapshot)
        return policy

    scenario.make_policy = watched
    simulate(scenario)
    assert len(planned) > 60 and solved == [True] * len(planned[::ticks])


@pytest.mark.parametrize("steps_per_tick", [0.02, 0.2])
def test_a_lasting_fraction_of_a_move_is_made_after_the_same_time_at_any_tick(steps_per_tick):
    rebalancer = plain_scenario(RIDES, [(0, 0)], policy="horizon").make_policy()._rebalancer
    moves = np.zeros(len(rebalancer._program.tail))
    moves[:2] = 0.4, 0.1
    made = [rebalancer._round(moves, steps_per_tick) for _ in range(int(10 / steps_per_tick))]
    assert set(np.concatenate(made)) == {0}
    assert np.flatnonzero(list(map(len, made)))[0] * steps_per_tick == pytest.approx(1.7, abs=0.2)


@pytest.mark.parametrize(
    ("steps", "counts"), [(0, [0, 2, 4]), (0.5, [1, 3, 4]), (1, [2, 4, 4]), (4, [14, 4, 4])]
)
def test_counts_are_brought_forward(steps, counts):
    assert _sooner(np.array([[0.0], [2], [4]]), steps).ravel().tolist() == counts
