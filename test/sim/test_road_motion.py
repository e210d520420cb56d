import numpy as np
import pytest

from amod_dispatch.arrays import as_points
from amod_dispatch.record.recorder import Record
from amod_dispatch.sim.road_motion import RoadMotion
from test.city.roads.maps import load
from test.city.roads.test_osm import CROSSING

# A fast one-way tunnel runs directly beneath a slow street, and the two meet only at their ends.
TUNNEL = (
    {1: (0, 0), 2: (500, 0), 3: (1000, 0), 4: (500, 0), 5: (-100, 0), 6: (1100, 0)},
    {
        1: ([5, 1, 2, 3, 6], {"maxspeed": "18"}),
        2: ([1, 4, 3], {"tunnel": "yes", "oneway": "yes"}),
    },
)


def set_off(inputs, start, goal):
    record = Record()
    motion = RoadMotion(["v"], as_points([start]), inputs.travel, record.legs, lambda _: 1.0)
    motion.drive(0, goal, "", 0.0, lambda _: None)
    return motion, record


def arrival_s(motion, goal, now_s):
    times_s = []
    motion.drive(0, goal, "", now_s, times_s.append)
    return round(times_s[0], 1)


def test_a_vehicle_in_a_tunnel_cannot_reach_the_street_above(tmp_path):
    motion, _ = set_off(load(tmp_path, *TUNNEL), (-50, 0), (1050, 0))
    assert motion.positions(40.0)[0] == pytest.approx((300, 0), abs=0.01)
    assert not motion.may_stop(0, 40.0)
    assert arrival_s(motion, (300, 0), 40.0) == 40 + 70 + 140


def test_a_vehicle_that_is_halted_in_a_tunnel_drives_out_first(tmp_path):
    motion, record = set_off(load(tmp_path, *TUNNEL), (-50, 0), (1050, 0))
    place = motion.stop(0, 40.0)
    assert abs(place[0] - 1000) == pytest.approx(10, abs=0.01)
    assert motion.positions(60.0)[0] == pytest.approx((500, 0), abs=0.01)
    assert motion.positions(500.0)[0] == pytest.approx(place)
    motion.stop_all(500.0)
    assert np.round([leg.distance_m for leg in record.legs]).tolist() == [350, 710]


def test_a_new_goal_does_not_free_a_vehicle_from_a_restriction(tmp_path):
    turn = "from:w1 via:w2 via:w6 to:w5", {"restriction": "no_left_turn"}
    motion, _ = set_off(load(tmp_path, *CROSSING, [turn]), (-50, 0), (95, 0))
    assert arrival_s(motion, (100, 20), 14.0) > 30


def test_a_new_goal_does_not_turn_a_vehicle_round_just_past_a_banned_turn(tmp_path):
    turn = "from:w1 via:n2 to:w3", {"restriction": "no_left_turn"}
    motion, _ = set_off(load(tmp_path, *CROSSING, [turn]), (-50, 0), (95, 0))
    assert arrival_s(motion, (0, 50), 5.5) == 30
