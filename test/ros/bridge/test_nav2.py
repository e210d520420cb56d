import math

import pytest

from amod_dispatch.dispatch.protocol import EventKind
from test.bridge.rig import HOLD, rebalance
from test.ros.bridge.depot import desk_and_bridge, make_stack

pytest.importorskip("nav2_msgs")


def test_preemption_cancelling_aborting_and_rejection():
    with desk_and_bridge("nav2") as (desk, _):
        desk.command(rebalance(900))
        assert "amcl_pose" in desk.hear(EventKind.OUT_OF_SERVICE).reason
        nav2 = make_stack("nav2", desk.node)
        desk.until(lambda: nav2.goals)

        desk.command(rebalance(900))
        desk.hear(EventKind.ACCEPTED)
        desk.command(rebalance(-4, heading_rad=1.0))
        desk.hear(EventKind.ARRIVED)
        assert nav2.endings == ["abort", "succeed"]
        assert nav2.goals[-1].header.frame_id == "map"
        assert nav2.goals[-1].pose.orientation.z == pytest.approx(math.sin(0.5))

        # AMCL is silent now, and the dispatcher must still hear new stamps.
        desk.poses.clear()
        desk.until(lambda: len({pose.header.stamp.nanosec for pose in desk.poses}) > 5)

        desk.command(rebalance(900))
        desk.until(lambda: nav2.body.goal)
        desk.command(HOLD)
        desk.until(lambda: nav2.endings[-1] == "canceled")

        desk.command(rebalance(2000))
        assert desk.hear(EventKind.REFUSED).reason == "Nav2 aborted the goal"
        nav2.is_active = False
        desk.command(rebalance(-90))
        assert "Nav2 rejected the goal" in desk.hear(EventKind.REFUSED).reason
