import math

import pytest

from amod_dispatch.protocol import EventKind
from test.needs import require
from test.ros.bridge.harness import make_stack, stub_and_bridge
from test.vehicle.bridge.rig import HOLD, rebalance

require("nav2_msgs")


def test_preemption_cancelling_and_aborting():
    with stub_and_bridge("nav2") as (stub, _):
        stub.command(rebalance(900))
        assert "amcl_pose" in stub.wait_for(EventKind.OUT_OF_SERVICE).reason
        nav2 = make_stack("nav2", stub.node)
        stub.until(lambda: nav2.goals)

        stub.command(rebalance(900))
        stub.wait_for(EventKind.ACCEPTED)
        stub.command(rebalance(-4, heading_rad=1.0))
        stub.wait_for(EventKind.ARRIVED)
        assert nav2.endings == ["abort", "succeed"]
        assert nav2.goals[-1].header.frame_id == "map"
        assert nav2.goals[-1].pose.orientation.z == pytest.approx(math.sin(0.5))

        # AMCL is silent now, and the dispatcher must still hear new stamps.
        stub.poses.clear()
        stub.until(lambda: len({pose.header.stamp.nanosec for pose in stub.poses}) > 5)

        stub.command(rebalance(900))
        stub.until(lambda: nav2.body.goal)
        stub.command(HOLD)
        stub.until(lambda: nav2.endings[-1] == "canceled")

        stub.command(rebalance(2000))
        assert stub.wait_for(EventKind.REFUSED).reason == "Nav2 aborted the goal"


def test_a_goal_that_is_reported_as_reached_too_soon_is_driven_to_again():
    with stub_and_bridge("nav2") as (stub, _):
        nav2 = make_stack("nav2", stub.node)
        nav2.replan_period_s, speed, nav2.body.speed_m_per_s = math.inf, nav2.body.speed_m_per_s, 0
        stub.command(rebalance(2))
        stub.until(lambda: nav2.goals)
        stub.command(rebalance(5.9))
        stub.until(lambda: nav2.endings)
        nav2.body.speed_m_per_s = speed
        stub.wait_for(EventKind.ARRIVED)
        assert nav2.endings == ["abort", "succeed", "succeed"] and nav2.body.is_at((5.9, 0))


def test_an_inactive_nav2_is_out_of_service_even_while_it_has_no_goal():
    with stub_and_bridge("nav2") as (stub, _):
        nav2 = make_stack("nav2", stub.node)
        stub.command(rebalance(1))
        stub.wait_for(EventKind.ARRIVED)
        nav2.is_active = False
        assert stub.wait_for(EventKind.OUT_OF_SERVICE).reason.endswith("/bt_navigator")
        stub.command(rebalance(3))
        stub.wait_for(EventKind.ACCEPTED)
        nav2.is_active = True
        stub.wait_for(EventKind.ARRIVED)
