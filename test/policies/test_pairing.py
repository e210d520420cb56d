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


def test_a_crowd_loses_little_by_its_shortlists(monkeypatch):
    random, travel = np.random.default_rng(0), StreetGrid(5, 29)
    free_at, pickups = random.uniform(-4000, 4000, (4000, 2)), random.normal(0, 700, (1500, 2))
    free_in_s = random.uniform(0, 600, 4000)
    vehicle, rider = distinct(*near_pairs(travel, free_at, free_in_s, pickups, 16))
    cost_s = free_in_s[vehicle] + travel.seconds(free_at[vehicle], pickups[rider])
    cost_s += random.uniform(0, 200, 1500)[rider]
    assert (cost_s < 900).sum() > pairing._MANY_PAIRS

    def saved_s():
        return (900 - cost_s)[
            pair_up(vehicle, rider, cost_s, np.full(1500, 900), pickups, 150)
        ].sum()

    quickly_s = saved_s()
    monkeypatch.setattr(pairing, "_MANY_PAIRS", len(rider))
    assert 0.99 * saved_s() < quickly_s
