import math

import pytest

from amod_dispatch.vehicle.bridge.transforms import Transform, Transforms

STRAIGHT, LEFT = (0, 0, 0, 1), (0, 0, math.sqrt(0.5), math.sqrt(0.5))


@pytest.fixture
def tree():
    tree = Transforms("map", "base_link")
    tree.update(Transform("footprint", "base_link", (0.5, 0, 0.1), STRAIGHT, 0), 0, is_static=True)
    tree.update(Transform("odom", "footprint", (2, 0, 0), STRAIGHT, 50), now_s=1)
    assert tree.locate() is None
    tree.update(Transform("/map", "/odom", (10, 20, 0), LEFT, 51), now_s=2)
    return tree


def test_the_links_are_joined(tree):
    ((x, y), heading_rad), updated_s = tree.locate()
    assert (x, y, heading_rad, updated_s) == pytest.approx((10, 22.5, math.pi / 2, 1))


def test_the_pose_is_as_old_as_its_oldest_link_whichever_way_the_stamps_go(tree):
    tree.update(Transform("odom", "footprint", (3, 0, 0), STRAIGHT, 7), now_s=9)
    tree.update(Transform("map", "odom", (10, 20, 0), LEFT, 51), now_s=9)
    pose, updated_s = tree.locate()
    assert (*pose.position, updated_s) == pytest.approx((10, 23.5, 2))


def test_nonsense_is_ignored_and_a_loop_gives_no_pose(tree):
    before = tree.locate()
    tree.update(Transform("map", "odom", (math.nan, 0, 0), STRAIGHT, 60), now_s=3)
    tree.update(Transform("map", "odom", (0, 0, 0), (0, 0, 0, 0), 61), now_s=3)
    assert tree.locate() == before
    tree.update(Transform("base_link", "odom", (0, 0, 0), STRAIGHT, 62), now_s=3)
    assert tree.locate() is None
