import numpy as np
import pytest

from benchmarks.sumo_dispatchers import run_own_dispatcher
from test.sim.sumo.test_motion import EAST, WEST, in_sumo
from test.sim.sumo.towns import avenue
from test.support import simulate


@pytest.mark.parametrize("algorithm", ["greedy", "greedyClosest"])
def test_with_nothing_to_decide_sumos_dispatcher_does_as_ours_does(tmp_path, algorithm):
    """So a difference in a benchmark is the dispatcher's, and not the harness's."""
    rides = [
        (7, (150, EAST), (500, EAST)),
        (21, (450, WEST), (100, WEST)),
        (400, (50, WEST), (20, WEST)),
    ]
    scenario = in_sumo(avenue(tmp_path), rides, [(50, EAST)], policy="nearest")
    riders = simulate(scenario)[1].riders.values()
    ours_s = np.array([(rider.pickup_s, rider.arrival_s) for rider in riders]).T
    parts = scenario.trips, scenario.starts, scenario.travel, scenario.settings
    theirs = run_own_dispatcher(algorithm, *parts)
    theirs_s = np.array([theirs.wait_s, theirs.journey_s]) + scenario.trips.time_s
    assert theirs_s == pytest.approx(ours_s, abs=4)
    assert 0 < theirs.empty_share < 0.5
    assert theirs.wall_s > 0


def test_a_ride_of_no_length_counts_as_served(tmp_path):
    scenario = in_sumo(avenue(tmp_path), [(0, (50, EAST), (50, EAST))], [(150, WEST)])
    parts = scenario.trips, scenario.starts, scenario.travel, scenario.settings
    outcome = run_own_dispatcher("greedy", *parts)
    assert outcome.journey_s == outcome.wait_s > 15
