import numpy as np
import pytest

from amod_dispatch.city.travel import StreetGrid
from amod_dispatch.dispatch.rides import Ride
from amod_dispatch.dispatch.speed_estimator import SpeedEstimator
from amod_dispatch.protocol import Event, EventKind, Request
from amod_dispatch.runs.in_process import ticks
from amod_dispatch.runs.run import Run
from test.support import plain_scenario


def factors(**settings):
    """The correction after each tick of a run."""
    ends = np.random.default_rng(0).uniform(0, 1000, (40, 2, 2)).tolist()
    rides = [(90 * index, *pair) for index, pair in enumerate(ends)]
    scenario = plain_scenario(rides, [(0, 0)] * 6, policy="nearest", tick_s=20, **settings)
    return [d._speeds.factor for d in ticks(Run(scenario))]


def after(trips_s, estimator=None, start_s=0.0):
    """Trips that the model gives 100 s, one each minute, with stamps on another clock."""
    estimator = estimator or SpeedEstimator(StreetGrid(10), ())
    for index, taken_s in enumerate(trips_s):
        now_s = start_s + 60 * index
        ride = Ride(Request(f"r{index}", now_s, (0, 0), (1000, 0)), (0, 0), now_s, carrier="v")
        estimator.handle_event(ride, Event(5e8, "v", EventKind.BOARDED, goal=ride.pickup()), now_s)
        arrival = Event(5e8 + taken_s, "v", EventKind.ARRIVED, goal=ride.set_down())
        for _ in range(2):
            estimator.handle_event(ride, arrival, now_s)
        estimator.speed_factor(now_s, now_s)
    return estimator


@pytest.mark.parametrize("truth", [0.5, 1.4])
def test_it_learns_the_fleets_true_speed(truth):
    assert factors(true_speed_factor=truth)[-1] == pytest.approx(truth, rel=0.001)


@pytest.mark.parametrize(
    "settings", [{}, {"speed_by_hour": [0.5, 1.5] * 12}, {"message_fault_share": 0.3}]
)
def test_a_model_that_is_right_is_left_exactly_as_it_is(settings):
    assert set(factors(**settings)) == {1.0}


def test_stalls_and_wrong_stamps_do_not_move_it():
    assert after([125, 125, 9000, 125, 0.01, -50, np.nan, 125, np.inf] * 5).factor == 0.8


def test_a_few_trips_prove_nothing():
    assert after([300] * 4).factor == 1


def test_it_follows_a_change_in_traffic():
    estimator = after([200] * 300)
    assert estimator.factor == 0.5
    assert after([100] * 40, estimator, start_s=300 * 60).factor == 1
