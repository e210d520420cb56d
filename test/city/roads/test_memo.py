import numpy as np

from amod_dispatch.city.roads.memo import RowMemo


def sums(most):
    """A memo of each row's sum, and the rows that it has had to work out."""
    asked = []

    def add_up(rows):
        asked.extend(rows.tolist())
        return rows.sum(axis=1, keepdims=True)

    return RowMemo(add_up, width=1, most=most), asked


def test_only_new_rows_are_worked_out():
    memo, asked = sums(most=10)
    assert memo(np.array([[1, 2], [0, 0]])).tolist() == [[3], [0]]
    assert memo(np.array([[0.0, 0.0], [2.0, 5.0], [1.0, 2.0]])).tolist() == [[0], [7], [3]]
    assert asked == [[1, 2], [0, 0], [2, 5]]


def test_changing_an_answer_does_not_change_the_next():
    memo, _ = sums(most=10)
    memo(np.ones((1, 2)))[:] = 99
    assert memo(np.ones((1, 2))).tolist() == [[2]]


def test_once_full_it_starts_afresh():
    memo, asked = sums(most=2)
    for x in (1, 2, 1, 3, 1):
        assert memo(np.array([[x, 0]])).tolist() == [[x]]
    assert [x for x, _ in asked] == [1, 2, 3, 1]


def test_any_number_of_rows_gets_the_functions_answers():
    memo, _ = sums(most=5)
    random = np.random.default_rng(0)
    for count in random.permutation(20) % 10:
        rows = random.integers(3, size=(2, count)).T / 3
        assert np.array_equal(memo(rows), rows.sum(axis=1, keepdims=True))
