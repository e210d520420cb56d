import math

import pytest

from amod_dispatch.protocol import EventKind
from test.needs import require
from test.ros.bridge.depot import desk_and_bridge, make_stack
from test.vehicle.bridge.rig import HOLD, rebalance

require("nav2_msgs")


def test_preemption_cancelling_and_aborting():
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


def test_a_goal_that_is_reported_as_reached_too_soon_is_driven_to_again():
    with desk_and_bridge("nav2") as (desk, _):
        nav2 = make_stack("nav2", desk.node)
        nav2.replan_period_s, speed, nav2.body.speed_m_per_s = math.inf, nav2.body.speed_m_per_s, 0
        desk.command(rebalance(2))
        desk.until(lambda: nav2.goals)
        desk.command(rebalance(5.9))
        desk.until(lambda: nav2.endings)
        nav2.body.speed_m_per_s = speed
        desk.hear(EventKind.ARRIVED)
        assert nav2.endings == ["abort", "succeed", "succeed"] and nav2.body.is_at((5.9, 0))


def test_an_inactive_nav2_is_out_of_service_even_while_it_has_no_goal():
    with desk_and_bridge("nav2") as (desk, _):
        nav2 = make_stack("nav2", desk.node)
        desk.command(rebalance(1))
        desk.hear(EventKind.ARRIVED)
        nav2.is_active = False
        assert desk.hear(EventKind.OUT_OF_SERVICE).reason.endswith("/bt_navigator")
        desk.command(rebalance(3))
        desk.hear(EventKind.ACCEPTED)
        nav2.is_active = True
        desk.hear(EventKind.ARRIVED)
