import math

import numpy as np
import pytest

from examples.nav2.wheeled_robots import BEAMS_RAD, Floor, Robot


@pytest.fixture
def robots():
    return [Robot((-1.0, 1.0), speed_m_per_s=1.0), Robot((-1.0, 2.0))]


@pytest.fixture
def floor(robots):
    """From -2, 0 to 2, 3, with a wall along x = 1."""
    walls = np.zeros((30, 40), dtype=bool)
    walls[:, 30] = True
    return Floor(walls, 0.1, (-2.0, 0.0), robots)


def test_a_scan_sees_walls_other_robots_and_the_edge_of_the_map(floor, robots):
    scan_m = floor.scan_m(robots[0])
    beams = [np.abs(BEAMS_RAD - turns * math.pi / 2).argmin() for turns in (0, 1, -1, -2)]
    assert scan_m[beams] == pytest.approx([2, 0.82, 1, 1], abs=0.06)


def test_a_wall_stops_a_robot(floor, robots):
    for _ in range(100):
        floor.advance(0.05)
    assert robots[0].position == pytest.approx((1, 1), abs=0.06)
