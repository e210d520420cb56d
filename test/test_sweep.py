import pytest

from benchmarks.foresight import least_mean_wait_s
from benchmarks.sweep import outcome
from test.support import plain_scenario


@pytest.mark.parametrize("seed", [4, 14, 35])
def test_the_default_policy_has_no_cliff_in_an_invented_town(seed):
    assert outcome(seed).ratio < 1.15


@pytest.mark.parametrize(("second_s", "least_s"), [(501, 4), (201, 4 + 30 / 2)])
def test_the_lower_bound_is_the_wait_of_a_vehicle_that_knows_the_future(second_s, least_s):
    """Requests are seen 4 s late. The vehicle can be at the second pickup at 235 s."""
    rides = [(1, (0, 0), (1000, 0)), (second_s, (2000, 0), (0, 0))]
    assert least_mean_wait_s(plain_scenario(rides, [(0, 0)])) == pytest.approx(least_s)
