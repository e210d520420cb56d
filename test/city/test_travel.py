import math

import numpy as np
import pytest

from amod_dispatch.city.travel import StreetGrid


@pytest.mark.parametrize(("bearing_deg", "distance_m"), [(29, 100), (119, 100), (74, 100 * 2**0.5)])
def test_streets_run_clockwise_from_north(bearing_deg, distance_m):
    end = 100 * math.sin(math.radians(bearing_deg)), 100 * math.cos(math.radians(bearing_deg))
    grid, start, ends = StreetGrid(4, 29), np.zeros((1, 2)), np.array([end])
    assert grid.distance_m((0, 0), end) == pytest.approx(distance_m)
    assert grid.seconds(start, ends) == pytest.approx([distance_m / 4])
    assert grid.seconds_table(start, ends)[0] == pytest.approx([distance_m / 4])
