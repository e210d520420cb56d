import math

import pytest

from amod_dispatch.vehicle.bridge.locator import Locator
from amod_dispatch.vehicle.bridge.parameters import Parameters
from amod_dispatch.vehicle.bridge.transforms import Transform
from amod_dispatch.vehicle.stacks.interface import Pose

POSE = Pose((1, 2), 0)


def test_a_frozen_stamp_is_silence():
    locator = Locator("/pose", Parameters(pose_timeout_s=3))
    for now_s in range(4):
        locator.update(POSE, "map", stamp_s=7, now_s=now_s)
    assert locator.locate(3) == (POSE, "")
    assert locator.locate(4) == (None, "the pose on /pose has stopped")


def test_a_silent_localisers_pose_can_be_kept_alive():
    locator = Locator("/pose", Parameters(pose_timeout_s=3))
    locator.keep_alive(0)
    assert locator.locate(0) == (None, "no pose has been heard on /pose")
    locator.update(POSE, "map", stamp_s=7, now_s=0)
    assert locator.locate(98)[0] is None
    locator.keep_alive(99)
    assert locator.locate(99) == (POSE, "")


def test_tf_takes_the_topics_place_only_if_preferred_and_goes_stale_too():
    locator = Locator("/pose", Parameters(pose_timeout_s=3))
    locator.update(POSE, "map", stamp_s=7, now_s=2)
    assert locator.locate(2, prefer_tf=True) == (POSE, "")
    locator.transforms.update(Transform("map", "base_link", (5, 6, 0), (0, 0, 0, 1), 7), now_s=0)
    assert locator.locate(2, prefer_tf=True) == (Pose((5, 6), 0), "")
    assert locator.locate(4, prefer_tf=True) == (None, "map to base_link on /tf has stopped")
    assert locator.locate(4) == (POSE, "")


@pytest.mark.parametrize(
    ("pose", "frame", "fault"),
    [
        (POSE, "odom", "/pose is in the frame 'odom', not 'map'"),
        (Pose((math.nan, 0), 0), "map", "the pose on /pose is not finite"),
    ],
)
def test_a_bad_pose_is_not_passed_on(pose, frame, fault):
    locator = Locator("/pose", Parameters(pose_timeout_s=3))
    locator.update(pose, frame, 1, 0)
    assert locator.locate(0) == (None, fault)
