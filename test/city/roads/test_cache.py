import numpy as np

from amod_dispatch.city.roads.cache import RowCache


def sums(most):
    """A cache of each row's sum, and the rows that it has had to work out."""
    asked = []

    def add_up(rows):
        asked.extend(rows.tolist())
        return rows.sum(axis=1, keepdims=True)

    return RowCache(add_up, width=1, most=most), asked


def test_only_new_rows_are_worked_out():
    cache, asked = sums(most=10)
    assert cache(np.array([[1, 2], [0, 0]])).tolist() == [[3], [0]]
    assert cache(np.array([[0.0, 0.0], [2.0, 5.0], [1.0, 2.0]])).tolist() == [[0], [7], [3]]
    assert asked == [[1, 2], [0, 0], [2, 5]]


def test_changing_an_answer_does_not_change_the_next():
    cache, _ = sums(most=10)
    cache(np.ones((1, 2)))[:] = 99
    assert cache(np.ones((1, 2))).tolist() == [[2]]


def test_once_full_it_starts_afresh():
    cache, asked = sums(most=2)
    for x in (1, 2, 1, 3, 1):
        assert cache(np.array([[x, 0]])).tolist() == [[x]]
    assert [x for x, _ in asked] == [1, 2, 3, 1]


def test_any_number_of_rows_gets_the_functions_answers():
    cache, _ = sums(most=5)
    random = np.random.default_rng(0)
    for count in random.permutation(20) % 10:
        rows = random.integers(3, size=(2, count)).T / 3
        assert np.array_equal(cache(rows), rows.sum(axis=1, keepdims=True))
