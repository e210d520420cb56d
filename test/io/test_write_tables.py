import numpy as np
import pytest

from amod_dispatch.io.write_tables import as_text, fixed


@pytest.mark.parametrize("cell", ["=1+1", "+1", "-1", "@a", "'a"])
def test_text_cannot_become_a_formula(cell):
    assert as_text(cell) == "'" + cell
    assert as_text("r" + cell) == "r" + cell


@pytest.mark.parametrize("decimals", [3, 8])
def test_numbers_read_as_python_would_write_them(decimals):
    random = np.random.default_rng(0)
    numbers = random.choice([-1, 1], 45_000) * 10 ** random.uniform(-2, 3, 45_000)
    assert list(fixed(numbers, decimals)) == [f"{number:.{decimals}f}" for number in numbers]


@pytest.mark.parametrize(
    ("numbers", "cells"),
    [
        ([], []),
        ([np.nan], [""]),
        ([0, -0.0001, -0.002, np.nan], ["0.000", "0.000", "-0.002", ""]),
        ([9.9996, -99.9999, 1000], ["10.000", "-100.000", "1000.000"]),
        ([1e20, np.nan, 1], ["100000000000000000000.000", "", "1.000"]),
    ],
)
def test_awkward_numbers(numbers, cells):
    assert list(fixed(np.array(numbers, dtype=float), 3)) == cells
