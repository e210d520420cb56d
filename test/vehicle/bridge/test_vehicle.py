import math

import pytest

from amod_dispatch.protocol import EventKind, Goal, GoalKind
from amod_dispatch.vehicle.bridge.alignment import Alignment
from amod_dispatch.vehicle.bridge.memory import Memory
from test.vehicle.bridge.rig import DROPOFF, HOLD, PICKUP, Rig, rebalance

ACCEPTED, REFUSED, ARRIVED, BOARDED, ALIGHTED, _, FAILED, IN_SERVICE, OUT_OF_SERVICE = EventKind


def test_a_ride_waits_for_each_confirmation():
    rig = Rig()
    assert rig.command(PICKUP, DROPOFF).kind is ACCEPTED
    with pytest.raises(ValueError, match="nobody is due to board: cab is driving to PICKUP ann"):
        rig.vehicle.confirm(is_boarding=True)
    rig.run(60)
    assert rig.body.is_at(PICKUP.position) and not rig.said(BOARDED)
    with pytest.raises(ValueError, match="nobody is due to alight"):
        rig.vehicle.confirm(is_boarding=False)
    assert rig.vehicle.confirm(is_boarding=True) == "ann has boarded"
    rig.run(60)
    assert rig.vehicle.activity == "waiting for ann to alight"
    rig.vehicle.confirm(is_boarding=False)
    steps = [(event.kind, event.goal) for event in rig.said(ARRIVED, BOARDED, ALIGHTED)]
    assert steps == [(ARRIVED, PICKUP), (BOARDED, PICKUP), (ARRIVED, DROPOFF), (ALIGHTED, DROPOFF)]


def test_the_timer_takes_the_stop_time_and_is_not_interrupted():
    rig = Rig(stop_time_s=7)
    rig.command(PICKUP, DROPOFF)
    rig.until(ARRIVED)
    arrived_s = rig.now_s
    assert rig.command(rebalance(-9)).kind is REFUSED
    rig.until(BOARDED)
    assert rig.now_s - arrived_s == pytest.approx(7, abs=0.11)


def test_the_timer_does_not_board_a_rider_who_has_not_been_set_down():
    rig = Rig(stop_time_s=1)
    rig.vehicle.doors.handle_handoff("ann", 0, is_standing=True)
    rig.vehicle.doors.handle_handoff("ann", 1, is_standing=False)
    rig.command(PICKUP._replace(leg=2))
    rig.run(60)
    assert rig.said(ARRIVED) and not rig.said(BOARDED)
    rig.vehicle.doors.handle_handoff("ann", 1, is_standing=True)
    assert rig.until(BOARDED).goal.leg == 2


def test_the_stack_hears_only_changes_and_old_commands_are_ignored():
    rig = Rig()
    rig.command(HOLD)
    rig.run(1)
    for goals in [(rebalance(5),), (PICKUP,), (PICKUP, DROPOFF)]:
        old = rig.latest
        rig.command(*goals)
        rig.vehicle.handle_command(rig.latest)
        rig.vehicle.handle_command(old)
        rig.run(0.5)
    assert [goal.position for goal in rig.stack.goals] == [(5, 0)]
    assert [event.command_id for event in rig.said(ACCEPTED)] == [1, 2, 2, 3, 3, 4, 4]


def test_it_leaves_a_rider_who_does_not_come_and_says_again_that_it_is_there():
    rig = Rig()
    rig.command(PICKUP, DROPOFF)
    rig.until(ARRIVED)
    rig.command(PICKUP, DROPOFF, epoch=2)
    assert [event.epoch for event in rig.said(ARRIVED)] == [1, 2]
    assert rig.command(rebalance(-3), epoch=2).kind is ACCEPTED
    assert rig.until(ARRIVED).goal == rebalance(-3)


@pytest.mark.parametrize("goal", [HOLD, rebalance(-9), DROPOFF._replace(ride_id="bob")])
def test_a_rider_is_never_abandoned(goal):
    rig = Rig()
    rig.board()
    answer = rig.command(goal)
    assert (answer.kind, answer.goal) == (REFUSED, PICKUP)
    assert answer.reason == "ann is on board, and must be set down first"
    assert rig.until(ARRIVED).goal == DROPOFF


def test_a_goal_that_is_done_is_reported_again_even_after_a_restart():
    rig = Rig()
    rig.board()
    rig.run(3)
    rig.restart()
    assert rig.command(HOLD).kind is REFUSED
    assert rig.command(PICKUP, DROPOFF).goal == PICKUP
    assert [event.goal for event in rig.said(BOARDED)] == [PICKUP]
    assert rig.until(ARRIVED).goal == DROPOFF


def test_without_its_memory_it_believes_the_dispatcher_about_its_rider():
    rig = Rig()
    rig.board()
    rig.restart(Memory())
    assert rig.command(DROPOFF).kind is ACCEPTED
    assert rig.command(HOLD).kind is REFUSED


def test_a_drive_from_before_a_restart_is_stopped():
    rig = Rig()
    rig.command(rebalance(50))
    rig.run(3)
    rig.restart()
    rig.command(HOLD)
    rig.run(60)
    assert rig.body.pose.position[0] < 4


def test_a_failed_vehicle_stops_and_leaves_its_rider_for_another():
    rig = Rig()
    rig.board()
    rig.run(4)
    rig.vehicle.set_failed(True)
    left_at = rig.body.pose.position
    rig.run(10)
    rig.restart()
    answer = rig.command(DROPOFF)
    assert (answer.kind, answer.goal) == (FAILED, Goal(GoalKind.HANDOFF, left_at, "ann"))
    assert math.dist(rig.body.pose.position, left_at) < 0.2
    rig.vehicle.set_failed(False)
    rig.until(IN_SERVICE)
    assert rig.command(HOLD).kind is ACCEPTED


def test_an_outage_is_announced_until_it_ends_and_then_the_drive_goes_on():
    rig = Rig()
    rig.command(rebalance(50))
    rig.run(2)
    rig.is_lost, rig.body.goal = True, None
    rig.run(0.5)
    assert not rig.said(OUT_OF_SERVICE)
    rig.run(20)
    assert [event.reason for event in rig.said(OUT_OF_SERVICE)] == ["lost"] * 4
    rig.is_lost = False
    rig.until(IN_SERVICE)
    assert rig.until(ARRIVED).goal == rebalance(50)


def test_a_stack_that_has_restarted_is_given_its_goal_again():
    rig = Rig()
    rig.command(rebalance(20))
    rig.run(2)
    rig.stack.subscribers, rig.body.goal = 2, None
    rig.until(ARRIVED)
    rig.stack.subscribers = 0
    assert rig.until(OUT_OF_SERVICE).reason == "nothing listens for goals on /goal_pose"


def test_passing_by_the_goal_is_not_arriving():
    rig = Rig()
    rig.command(rebalance(5))
    rig.run(1)
    rig.body.goal = rig.body.goal._replace(position=(10, 0))
    rig.run(30)
    assert not rig.said(ARRIVED)


def test_a_rider_who_cancels_gets_out_where_it_comes_to_rest():
    rig = Rig()
    rig.board()
    rig.run(2)
    reported = DROPOFF._replace(position=rig.driver.pose.position)
    rig.run(3)
    overshot_x = rig.body.pose.position[0]
    rig.command(reported)
    assert rig.until(ARRIVED).goal == reported
    assert rig.body.pose.position[0] == pytest.approx(overshot_x, abs=0.2)


def test_a_rider_who_cancels_is_taken_back_to_a_stop():
    rig = Rig()
    rig.board()
    rig.run(5)
    rig.command(DROPOFF._replace(position=(7.0, 0.1)))
    rig.until(ARRIVED)
    assert rig.body.is_at((7, 0.1))


def test_a_goal_where_it_stands_needs_no_drive():
    rig = Rig()
    rig.command(rebalance(0.3))
    rig.until(ARRIVED)
    assert rig.stack.goals == []


def test_a_goal_that_is_not_finite_is_refused():
    assert Rig().command(rebalance(math.nan)).reason == "a goal is not finite"


def test_poses_and_goals_cross_between_the_two_maps():
    rig = Rig(alignment=Alignment.turned((100, 50), yaw_deg=90))
    goal = rebalance(100, 53, heading_rad=math.pi)
    rig.command(goal)
    assert rig.until(ARRIVED).goal == goal
    assert (*rig.body.pose.position, rig.body.pose.heading_rad) == pytest.approx(
        (3, 0, math.pi / 2)
    )
    assert (*rig.driver.pose.position, rig.driver.pose.heading_rad) == pytest.approx(
        (100, 53, math.pi)
    )
