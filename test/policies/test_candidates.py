import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from amod_dispatch.city.travel import StreetGrid
from amod_dispatch.policies.candidates import near_pairs
from amod_dispatch.policies.pairing import pair_up

TRAVEL, CAP_S = StreetGrid(5, 29), 2000


@pytest.mark.parametrize("extent_m", [(3000, 9000), (9000, 3000)])
def test_each_rider_is_paired_with_their_soonest_vehicles(extent_m):
    random = np.random.default_rng(0)
    free_at, pickups = random.uniform(0, extent_m, (200, 2)), random.uniform(0, extent_m, (50, 2))
    free_in_s = random.uniform(0, 300, 200)
    soonest = (TRAVEL.seconds_table(pickups, free_at) + free_in_s).argsort()[:, :8]
    vehicle, rider = near_pairs(TRAVEL, free_at, free_in_s, pickups, 8)
    assert all(set(soonest[k]) <= set(vehicle[rider == k]) for k in range(50))


@pytest.mark.parametrize(
    ("vehicles", "vehicles_spread_m", "riders", "riders_spread_m", "within"),
    [
        (5, 1000, 9, 1000, 1e-9),
        (300, 1000, 200, 1000, 0.002),
        (200, 1000, 300, 1000, 0.002),
        (300, 1000, 200, 0, 0.002),
        (200, 0, 300, 1000, 0.002),
    ],
    ids=["few", "more vehicles", "more riders", "a crowd at one point", "a depot"],
)
def test_few_candidates_come_close_to_the_dense_optimum(
    vehicles, vehicles_spread_m, riders, riders_spread_m, within
):
    random = np.random.default_rng(0)
    free_at = random.normal(0, vehicles_spread_m, (vehicles, 2))
    pickups = random.normal(0, riders_spread_m, (riders, 2))
    free_in_s = random.uniform(0, 100, vehicles)
    saving_s = CAP_S - TRAVEL.seconds_table(free_at, pickups) - free_in_s[:, None]

    vehicle, rider = near_pairs(TRAVEL, free_at, free_in_s, pickups, 24)
    assert len(vehicle) <= 25 * (vehicles + riders)
    chosen = pair_up(vehicle, rider, saving_s[vehicle, rider])
    best_s = saving_s[linear_sum_assignment(-saving_s)].sum()
    assert saving_s[vehicle[chosen], rider[chosen]].sum() == pytest.approx(best_s, rel=within)
