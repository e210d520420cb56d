import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from amod_dispatch.city.travel import StreetGrid
from amod_dispatch.policies import pairing
from amod_dispatch.policies.pairing import distinct, near_pairs, pair_up


@pytest.mark.parametrize(
    ("vehicles", "riders", "at_once", "within"),
    [
        (5, 9, 2000, 0.002),
        (300, 200, 2000, 0.002),
        (200, 300, 2000, 0.002),
        (1500, 1200, 300, 0.01),
    ],
)
def test_few_candidates_come_close_to_the_dense_optimum(
    monkeypatch, vehicles, riders, at_once, within
):
    monkeypatch.setattr(pairing, "_MOST_RIDERS_AT_ONCE", at_once)
    random, travel, cap_s = np.random.default_rng(0), StreetGrid(5, 29), 600
    free_at, pickups = (random.uniform(0, 3000, (count, 2)) for count in (vehicles, riders))
    free_in_s = random.uniform(0, 100, vehicles)
    dense_s = np.minimum(travel.seconds_table(free_at, pickups) + free_in_s[:, None] - cap_s, 0)

    vehicle, rider = distinct(*near_pairs(travel, free_at, free_in_s, pickups, 24))
    assert len(vehicle) <= 24 * (vehicles + riders)
    chosen = pair_up(
        vehicle, rider, dense_s[vehicle, rider] + cap_s, np.full(riders, cap_s), pickups, 100
    )
    assert len(set(vehicle[chosen])) == len(set(rider[chosen])) == len(chosen)
    best_s = dense_s[linear_sum_assignment(dense_s)].sum()
    assert dense_s[vehicle[chosen], rider[chosen]].sum() == pytest.approx(best_s, rel=within)
