import numpy as np
import pytest
from scipy.optimize import linear_sum_assignment

from amod_dispatch.arrays import as_points
from amod_dispatch.city.travel import StreetGrid
from amod_dispatch.policies.pairing import match_all, pair_up
from test.support import examples


@pytest.mark.parametrize("seed", range(examples(24)))
def test_the_pairs_chosen_save_as_much_as_the_dense_optimum(seed):
    """The pairs have repeats and losses. By turns they have ties, and savings of any magnitude."""
    random = np.random.default_rng(seed)
    vehicles, riders, pairs = random.integers(1, [60, 60, 900])
    vehicle, rider = random.integers(vehicles, size=pairs), random.integers(riders, size=pairs)
    saving_s = random.normal(3, 3, pairs).round(seed % 2 * 9)
    saving_s *= 10.0 ** random.integers(0, 1 + 9 * (seed % 3), riders)[rider]
    chosen = pair_up(vehicle, rider, saving_s)
    assert len(set(vehicle[chosen])) == len(set(rider[chosen])) == len(chosen)
    assert (saving_s[chosen] > 0).all()
    dense_s = np.zeros((vehicles, riders))
    np.maximum.at(dense_s, (vehicle, rider), saving_s)
    assert saving_s[chosen].sum() == pytest.approx(dense_s[linear_sum_assignment(-dense_s)].sum())


def test_no_pairs_give_no_choice():
    none = np.zeros(0, dtype=np.int64)
    assert not len(pair_up(none, none, np.zeros(0)))


@pytest.mark.parametrize(
    ("within_s", "pairs"),
    [([99, 99], {0: 0, 1: 1}), ([99, 30], {0: 1, 1: 0}), ([99, 29], {0: 0}), ([-1, 0], {})],
)
def test_as_many_ends_as_possible_are_reached_in_time(within_s, pairs):
    starts, ends = as_points([(0, 0), (40, 20)]), as_points([(10, 0), (0, 30)])
    row, column = match_all(StreetGrid(1), starts, ends, within_s=np.array(within_s))
    assert dict(zip(row, column, strict=True)) == pairs
