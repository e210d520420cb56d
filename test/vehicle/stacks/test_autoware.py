import math

import pytest

from amod_dispatch.protocol import EventKind
from amod_dispatch.vehicle.stacks.autoware.api import Call, Mode, Route, RouteState
from amod_dispatch.vehicle.stacks.interface import Pose
from test.vehicle.bridge.rig import DROPOFF, HOLD, PICKUP, Rig, rebalance
from test.vehicle.bridge.stand_ins import Autoware, AutowareOnABlock, Body

SET, CHANGE, CLEAR, ENGAGE, STOP = Call


@pytest.fixture
def rig():
    """On its way to x = 30."""
    rig = Rig(Autoware)
    rig.command(rebalance(30))
    rig.run(5)
    assert rig.stack.calls == [SET, ENGAGE]
    rig.stack.calls.clear()
    return rig


def arrives(rig, x):
    rig.until(EventKind.ARRIVED)
    return rig.body.is_at((x, 0))


def test_it_reroutes_while_driving_and_engages_again_after_arriving(rig):
    rig.command(rebalance(10))
    assert arrives(rig, 10)
    rig.command(rebalance(20))
    assert arrives(rig, 20)
    assert rig.stack.calls == [CHANGE, CLEAR, SET, ENGAGE]
    assert not rig.said(EventKind.OUT_OF_SERVICE)


def test_it_drives_on_through_a_passing_refusal_to_reroute(rig):
    rig.stack.is_reroute_safe = False
    rig.command(rebalance(20))
    rig.run(4)
    rig.stack.is_reroute_safe = True
    assert arrives(rig, 20)
    assert set(rig.stack.calls) == {CHANGE}


def test_it_waits_for_a_change_of_route_that_is_under_way(rig):
    rig.stack.set(route=RouteState.CHANGING)
    rig.command(rebalance(20))
    rig.run(2)
    rig.stack.set(route=RouteState.SET)
    assert arrives(rig, 20)
    assert rig.stack.calls == [CHANGE]


def test_it_stops_to_take_a_route_that_stays_unsafe_at_speed(rig):
    rig.stack.is_reroute_safe = False
    rig.command(rebalance(25))
    assert arrives(rig, 25)
    assert rig.stack.calls[-5:] == [CHANGE, STOP, CLEAR, SET, ENGAGE]


def test_it_goes_round_the_block_to_a_goal_behind_it():
    body = Body(speed_m_per_s=10)
    body.pose = Pose((0, 120), 3 * math.pi / 2)
    rig = Rig(AutowareOnABlock, body=body)
    rig.command(rebalance(100, heading_rad=0))
    assert arrives(rig, 100)
    rig.stack.calls.clear()
    rig.command(rebalance(60, heading_rad=0))
    assert arrives(rig, 60)
    assert STOP not in rig.stack.calls and rig.stack.calls.count(ENGAGE) == 1


def test_a_goal_behind_it_with_no_way_round_is_refused():
    rig = Rig(AutowareOnABlock, body=Body((190, 0), 10))
    rig.command(rebalance(60, heading_rad=0))
    assert "behind it in its lane" in rig.until(EventKind.REFUSED).reason


def test_an_emergency_stop_takes_it_out_of_service_until_it_is_over(rig):
    rig.stack.set(is_in_emergency=True)
    assert "emergency stop" in rig.until(EventKind.OUT_OF_SERVICE).reason
    rig.run(60)
    assert rig.stack.calls == []
    rig.stack.set(is_in_emergency=False)
    rig.until(EventKind.IN_SERVICE)
    assert arrives(rig, 30)


@pytest.mark.parametrize("stop_time_s", [None, 2])
def test_it_never_leaves_with_a_door_open(stop_time_s):
    rig = Rig(Autoware, stop_time_s)
    rig.command(PICKUP, DROPOFF)
    rig.until(EventKind.ARRIVED)
    rig.stack.set(has_open_door=True)
    if stop_time_s is None:
        rig.vehicle.confirm(is_boarding=True)
    assert rig.until(EventKind.OUT_OF_SERVICE).reason == "a door has been left open"
    assert rig.body.is_at(PICKUP.position) and not rig.said(EventKind.REFUSED)
    assert bool(rig.said(EventKind.BOARDED)) == (stop_time_s is None)
    rig.stack.set(has_open_door=False)
    assert arrives(rig, 15)


def test_an_api_that_cannot_change_routes_will_do(rig):
    rig.stack.services.remove(CHANGE)
    rig.command(rebalance(10))
    assert arrives(rig, 10)
    assert rig.stack.calls == [STOP, CLEAR, SET, ENGAGE]


def test_a_goal_without_a_heading_is_tried_every_way(rig):
    rig.command(rebalance(-5))
    assert arrives(rig, -5)


@pytest.mark.parametrize("goal", [rebalance(2000), rebalance(10, heading_rad=math.pi)])
def test_a_goal_without_a_route_is_refused_and_the_old_one_dropped(rig, goal):
    rig.command(goal)
    assert rig.until(EventKind.REFUSED).reason == "Autoware found no route: empty route"
    rig.run(2)
    assert rig.stack.state[:2] == (RouteState.UNSET, Mode.STOP)


@pytest.mark.parametrize(
    ("fault", "reason"),
    [
        ("is_healthy", "would not engage: autonomous mode is not available"),
        ("answers", "would not take the route: api/routing/set_route_points did not answer"),
    ],
)
def test_it_does_not_wait_for_ever_to_get_under_way(fault, reason):
    rig = Rig(Autoware)
    setattr(rig.stack, fault, False)
    rig.command(rebalance(10))
    assert rig.until(EventKind.REFUSED).reason == f"Autoware {reason}"


@pytest.mark.parametrize(
    "change",
    [
        {"mode": Mode.STOP},
        {"mode": Mode.STOP, "route": RouteState.UNSET},
        {"mode": Mode.REMOTE},
        {"has_control": False},
    ],
)
def test_it_keeps_its_hands_off_once_a_person_steps_in(rig, change):
    rig.stack.set(**change)
    rig.command(rebalance(10))
    rig.until(EventKind.OUT_OF_SERVICE)
    rig.command(HOLD)
    rig.run(60)
    rig.command(rebalance(12))
    rig.run(60)
    assert rig.stack.calls == []
    rig.stack.set(mode=Mode.AUTONOMOUS, route=RouteState.SET, has_control=True)
    rig.until(EventKind.IN_SERVICE)
    assert arrives(rig, 12)


def test_a_stop_while_it_is_still_engaging_is_respected_too():
    rig = Rig(Autoware)
    rig.command(rebalance(30))
    while not rig.stack.state.is_in_transition:
        rig.run(0.1)
    rig.stack.advance = lambda _: None
    rig.run(0.1)
    rig.stack.set(mode=Mode.STOP, is_in_transition=False)
    rig.until(EventKind.OUT_OF_SERVICE)
    assert rig.stack.calls == [SET, ENGAGE]


def test_a_persons_stop_outlasts_a_restart_of_the_bridge(rig):
    rig.stack.set(mode=Mode.STOP)
    rig.restart()
    rig.command(rebalance(30))
    rig.run(60)
    assert rig.stack.calls == []


def test_the_drive_goes_on_after_autoware_restarts(rig):
    rig.stack.__init__(rig.body, restarts=1)
    assert arrives(rig, 30)


def test_the_stop_on_arrival_may_be_heard_before_the_arrival(rig):
    rig.body.pose, rig.stack.advance = Pose((30, 0), 0), lambda _: None
    rig.stack.set(mode=Mode.STOP)
    rig.run(0.3)
    rig.stack.set(route=RouteState.ARRIVED)
    assert arrives(rig, 30)
    assert not rig.said(EventKind.OUT_OF_SERVICE)


def test_arriving_at_somebody_elses_goal_is_not_arriving(rig):
    rig.stack.route = Pose((10, 0), 0)
    assert rig.until(EventKind.REFUSED).reason == "its stack arrived 20.0 m from the goal"


@pytest.mark.parametrize(("heading_rad", "is_backwards"), [(0, True), (math.pi, False)])
def test_a_goal_round_a_hairpin_is_not_behind(heading_rad, is_backwards):
    assert Route(Pose((0, 0), 0), Pose((-20, 8), heading_rad), 1).is_backwards == is_backwards
