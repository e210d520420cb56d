import numpy as np
import pytest

from amod_dispatch.city.frame import GeographicFrame


def test_a_degree_has_its_length_on_the_ellipsoid():
    frame = GeographicFrame(10, 45)
    assert frame.to_map(np.array([11.0, 46.0])) == pytest.approx([78_847, 111_132], abs=1)


def test_round_trip():
    frame, place = GeographicFrame(-74, 40.7), np.array([[-73.98, 40.75]])
    assert frame.from_map(frame.to_map(place)) == pytest.approx(place, abs=1e-12)
