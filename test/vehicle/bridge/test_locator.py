import math

import pytest

from amod_dispatch.vehicle.bridge.locator import Locator
from amod_dispatch.vehicle.stacks.interface import Pose

POSE = Pose((1, 2), 0)


def test_a_frozen_stamp_is_silence():
    locator = Locator("/pose", "map", timeout_s=3)
    for now_s in range(4):
        locator.hear(POSE, "map", stamp_s=7, now_s=now_s)
    assert locator.locate(3) == (POSE, "")
    assert locator.locate(4) == (None, "the pose on /pose has stopped")


def test_a_quiet_localiser_can_be_vouched_for():
    locator = Locator("/pose", "map", timeout_s=3)
    locator.vouch(0)
    assert locator.locate(0) == (None, "no pose has been heard on /pose")
    locator.hear(POSE, "map", stamp_s=7, now_s=0)
    assert locator.locate(98)[0] is None
    locator.vouch(99)
    assert locator.locate(99) == (POSE, "")


@pytest.mark.parametrize(
    ("pose", "frame", "fault"),
    [
        (POSE, "odom", "/pose is in the frame 'odom', not 'map'"),
        (Pose((math.nan, 0), 0), "map", "the pose on /pose is not finite"),
    ],
)
def test_a_bad_pose_is_not_passed_on(pose, frame, fault):
    locator = Locator("/pose", "map", timeout_s=3)
    locator.hear(pose, frame, 1, 0)
    assert locator.locate(0) == (None, fault)
