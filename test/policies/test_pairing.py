import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from amod_dispatch.city.travel import StreetGrid
from amod_dispatch.policies.pairing import distinct, near_pairs, pair_up


@pytest.mark.parametrize(("vehicles", "riders"), [(5, 9), (300, 200), (200, 300)])
def test_few_candidates_come_close_to_the_dense_optimum(vehicles, riders):
    random, travel, cap_s = np.random.default_rng(0), StreetGrid(5, 29), 600
    free_at, pickups = (random.uniform(0, 3000, (count, 2)) for count in (vehicles, riders))
    free_in_s = random.uniform(0, 100, vehicles)
    dense_s = np.minimum(travel.seconds_table(free_at, pickups) + free_in_s[:, None] - cap_s, 0)

    vehicle, rider = distinct(*near_pairs(travel, free_at, free_in_s, pickups, 24))
    assert len(vehicle) <= 24 * (vehicles + riders)
    chosen = pair_up(vehicle, rider, dense_s[vehicle, rider] + cap_s, np.full(riders, cap_s), 100)
    assert len(set(vehicle[chosen])) == len(set(rider[chosen])) == len(chosen)
    best_s = dense_s[linear_sum_assignment(dense_s)].sum()
    assert dense_s[vehicle[chosen], rider[chosen]].sum() == pytest.approx(best_s, rel=0.002)
