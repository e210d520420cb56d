import numpy as np
import pytest

from amod_dispatch.city.regions import Regions
from amod_dispatch.city.travel import StreetGrid
from amod_dispatch.demand.forecast import Forecast
from amod_dispatch.demand.trips import History, Trips

WEST, EAST = np.array([[0.0, 0]]), np.array([[2500.0, 0]])


def steady_history(until_s=86_400):
    """Ten trips in each 100 s, from west to east, which takes 250 s."""
    time_s = np.arange(0.0, until_s, 10)
    return History(Trips(time_s, WEST.repeat(len(time_s), 0), EAST.repeat(len(time_s), 0)), 1)


def after_two_hours(history, per_100_s):
    forecast = Forecast(history, Regions(np.vstack([WEST, EAST])), StreetGrid(10), 100, steps=5)
    for now_s in range(43_200, 50_400, 100):
        forecast.observe(now_s, now_s, WEST.repeat(per_100_s, 0), EAST.repeat(per_100_s, 0))
    return forecast.requests_and_drop_offs()


def test_drop_offs_follow_requests_by_the_ride_time():
    requests, drop_offs = after_two_hours(steady_history(), 10)
    assert requests == pytest.approx(np.tile([10, 0], (5, 1)), rel=0.02)
    assert drop_offs[:, 1] == pytest.approx([0, 0, 5, 10, 10], rel=0.02)


@pytest.mark.parametrize(
    "history", [steady_history(), steady_history(until_s=3600), None], ids=["low", "night", "none"]
)
def test_it_follows_the_day_where_history_does_not(history):
    assert after_two_hours(history, 30)[0][0] == pytest.approx([30, 0], rel=0.06)


def test_with_nothing_to_go_on_it_starts_empty():
    assert not after_two_hours(None, 0)[0].any()
