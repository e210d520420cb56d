import pytest

from amod_dispatch.record.estimates import Estimate


def test_the_interval_is_students():
    assert Estimate.of([1, 2, None, 3]) == pytest.approx((2, 4.303 / 3**0.5), abs=1e-3)


@pytest.mark.parametrize(("values", "text"), [([], "n/a"), ([2], "+2.0"), ([2, 2], "+2.0 ± 0.0")])
def test_it_shows_only_what_is_known(values, text):
    assert f"{Estimate.of(values):+.1f}" == text
