"""Policies that return whole lists of goals."""

import math

import numpy as np
import pytest

from amod_dispatch.arrays import as_points
from amod_dispatch.city.site import Site
from amod_dispatch.city.travel import StreetGrid
from amod_dispatch.errors import RunError
from amod_dispatch.policies.fallback import fallback_plan
from amod_dispatch.policies.interface import Plan, schedule_rows
from amod_dispatch.policies.timing import Timeline
from amod_dispatch.protocol import DROPOFF, HANDOFF, HOLD, PICKUP, REBALANCE, Cancellation, Goal
from test.dispatch.desk import Desk

WAIT = Goal(REBALANCE, (0.0, 500.0))


@pytest.fixture
def desk():
    desk = Desk()
    for ride_id in "xyz":
        desk.book(ride_id)
    return desk


def listed(desk, vehicle_id):
    vehicles = desk.snapshot().vehicles
    goals = vehicles.goals[vehicles.id.index(vehicle_id)]
    return "".join(goal.ride_id or "~" for goal in goals)


def test_every_rider_in_a_list_is_told_their_time_and_the_vehicle_one_ride_ahead(desk):
    desk.give(a=["z", "x", "y", WAIT])
    assert [desk.state(ride_id) for ride_id in "zxy"] == ["ASSIGNED a"] * 3
    assert [desk.statuses[ride_id].expected_pickup_s for ride_id in "zxy"] == [10, 180, 350]
    assert desk.goals("a") == ["PICKUP z", "DROPOFF z"]
    desk.report("a", "ARRIVED")
    assert desk.goals("a") == ["PICKUP z", "DROPOFF z", "PICKUP x", "DROPOFF x"]
    desk.report("a", "BOARDED", *["ARRIVED", "ALIGHTED", "ARRIVED", "BOARDED"] * 2)
    assert desk.goals("a") == ["DROPOFF y", "REBALANCE"]
    assert [desk.state(ride_id) for ride_id in "zxy"] == ["COMPLETED", "COMPLETED", "RIDING a"]


def test_the_plan_in_force_and_the_fallback_keep_a_list(desk):
    desk.give(a=["z", "x", WAIT])
    snapshot = desk.snapshot()
    assert (snapshot.plan.fetch.tolist(), snapshot.unassigned_riders().tolist()) == ([2, -1], [1])
    assert desk.plan().statuses == []
    snapshot = desk.snapshot()
    desk.dispatcher.apply(snapshot, fallback_plan(snapshot, desk.site.travel, 10))
    assert (listed(desk, "a"), listed(desk, "b")) == ("zzxx~", "yy")


def test_a_plan_without_lists_replaces_them(desk):
    desk.give(a=["x", "y", WAIT])
    plan = Plan.idle(2)
    plan.fetch[:] = 0, 1
    desk.dispatcher.apply(desk.snapshot(), plan)
    assert (listed(desk, "a"), listed(desk, "b")) == ("xx", "yy")


def test_a_policy_sees_who_is_left_as_it_builds_lists(desk):
    desk.plan(a="x")
    snapshot = desk.snapshot()
    plan = snapshot.plan.copy()
    plan.goals[0], plan.goals[1] = (WAIT,), snapshot.riders.goals(2)
    assert snapshot.idle_vehicles(plan).tolist() == [0]
    assert snapshot.unassigned_riders(plan).tolist() == [0, 1]


def test_riders_pass_between_lists_and_are_timed_again(desk):
    desk.give(a=["x", "y"], b=["z"])
    desk.give(a=["y", "z"], b=["x"])
    assert [desk.state(ride_id) for ride_id in "xyz"] == ["ASSIGNED b", "ASSIGNED a", "ASSIGNED a"]
    assert [desk.statuses[ride_id].expected_pickup_s for ride_id in "xyz"] == [80, 10, 180]


def test_a_ride_that_ends_leaves_the_rest_of_the_list(desk):
    snapshot = desk.snapshot()
    desk.send(Cancellation("y"))
    desk.give(snapshot, a=["x", "y", "z", WAIT])
    desk.send(Cancellation("x"))
    assert desk.goals("a") == ["PICKUP z", "DROPOFF z", "REBALANCE"]


def test_the_order_of_a_list_outlasts_a_restart(desk):
    desk.give(a=["z", "x"])
    desk.give(a=["z", "y", "x"])
    desk.report("a", "ARRIVED")
    desk.restart()
    desk.locate(a=(100, 0))
    assert listed(desk, "a") == "zzyyxx"


def test_a_vehicle_that_reaches_a_later_rider_first_keeps_only_that_one(desk):
    desk.give(a=["y"])
    pickup = desk.commands["a"].goals[0]
    desk.give(a=["x", "y", "z"])
    desk.report("a", "ARRIVED", goal=pickup)
    assert [desk.state(ride_id) for ride_id in "xyz"] == ["WAITING", "BOARDING a", "WAITING"]


def test_a_list_may_order_a_handoff(desk):
    desk.plan(a="x")
    desk.report("a", "ARRIVED", "BOARDED")
    snapshot = desk.snapshot()
    plan = snapshot.plan.copy()
    plan.goals[0] = [Goal(HANDOFF, np.array([500, 0]), "x"), *snapshot.riders.goals(0)]
    desk.dispatcher.apply(snapshot, plan)
    desk.give(b=["x", "z"])
    assert desk.goals("a") == ["HANDOFF x", "PICKUP y", "DROPOFF y"]
    assert desk.commands["b"].goals[0] == Goal(PICKUP, (500, 0), "x", 1)
    assert desk.handoffs[-1].expected_pickup_s == desk.handoffs[-1].expected_set_down_s == 65


def test_a_list_ends_at_a_stop_where_vehicles_must_wait_at_stops():
    desk = Desk(Site(StreetGrid(10), as_points([(0, 600)]), stops_for="waiting"))
    desk.book("x")
    desk.give(a=["x", WAIT])
    assert desk.commands["a"].goals[-1].position == (0, 600)


def test_the_planners_arrays_agree_with_the_schedule(desk):
    desk.plan(a="x")
    desk.now_s = 1
    desk.locate(a=(100, 0))
    desk.report("a", "ARRIVED")
    desk.now_s = 6
    snapshot = desk.snapshot()
    lists = [(v, snapshot.vehicles.fixed_goals(v) + snapshot.riders.goals(v)) for v in (0, 1)]
    schedules = schedule_rows(snapshot, lists, desk.site.travel, 15)
    timeline = Timeline(snapshot, desk.site.travel, 15)
    assert timeline.carry(np.arange(2)).tolist() == [s.start_in_s[-2] for s in schedules]
    assert timeline.free_in_s.tolist() == [s.end_in_s[-1] for s in schedules]


PICKUP_Y, DROPOFF_Y = Goal(PICKUP, (100, 0), "y"), Goal(DROPOFF, (800, 0), "y")


@pytest.mark.parametrize(
    ("lists", "cause"),
    [
        ({"b": [PICKUP_Y, "z", DROPOFF_Y]}, "b cannot do its goals: y would be on board"),
        ({"b": [PICKUP_Y]}, "y would be on board"),
        ({"b": [PICKUP_Y, DROPOFF_Y._replace(position=(1, 1))]}, "goal 2, DROPOFF 'y', is not"),
        ({"b": [PICKUP_Y, DROPOFF_Y._replace(kind=HANDOFF)]}, "goal 2, HANDOFF 'y', is not"),
        ({"b": [g._replace(ride_id="w") for g in (PICKUP_Y, DROPOFF_Y)]}, "PICKUP 'w', is not"),
        ({"b": [WAIT, "y"]}, "goal 1, REBALANCE '', is not"),
        ({"b": [Goal(HOLD, (0, 0))]}, "goal 1, HOLD '', is not"),
        ({"b": [Goal(REBALANCE, (math.nan, 0))]}, "b needs a list of Goals with finite"),
        ({"b": [7]}, "b needs a list of Goals"),
        ({"b": ["y", "y"]}, "one vehicle twice"),
        ({"a": ["z", "y"], "b": ["y"]}, "two vehicles for one rider"),
    ],
)
def test_an_impossible_list_is_refused_with_its_cause_and_changes_nothing(desk, lists, cause):
    desk.plan(a="x")
    desk.report("a", "ARRIVED")
    with pytest.raises(RunError, match=cause):
        desk.give(**lists)
    assert (listed(desk, "a"), listed(desk, "b")) == ("xx", "")


@pytest.mark.parametrize(("row", "cause"), [(0, "x is at the door"), (2, "row"), ("a", "row")])
def test_a_list_must_be_for_a_vehicle_and_keep_the_goal_being_served(desk, row, cause):
    desk.plan(a="x")
    desk.report("a", "ARRIVED")
    snapshot = desk.snapshot()
    plan = snapshot.plan.copy()
    plan.goals[row] = snapshot.riders.goals(0)
    with pytest.raises(RunError, match=cause):
        desk.dispatcher.apply(snapshot, plan)
