import pytest

from amod_dispatch.city.travel import StreetGrid
from amod_dispatch.fleet.schedule import VehicleState, schedule
from amod_dispatch.protocol import DROPOFF, HANDOFF, PICKUP, REBALANCE, Goal

GET_ANN, LEAVE_ANN = Goal(PICKUP, (100, 0), "ann"), Goal(DROPOFF, (100, 400), "ann")
GET_BOB, LEAVE_BOB = Goal(PICKUP, (0, 400), "bob", 1), Goal(DROPOFF, (0, 0), "bob", 1)
WAIT = Goal(REBALANCE, (50, 0))
EMPTY, CARRYING = VehicleState((0, 0)), VehicleState((100, 100), ["ann"])
BOARDING = VehicleState.of((100, 0), (GET_ANN, LEAVE_ANN), door_closes_in_s=4)
ALIGHTING = VehicleState.of((100, 400), (LEAVE_ANN,), door_closes_in_s=4)


def scheduled(vehicle, *goals, **ready_in_s):
    (result,) = schedule([vehicle], [goals], StreetGrid(10), 15, ready_in_s)
    return result


def test_each_goal_follows_the_drive_and_the_stop_before_it():
    assert scheduled(EMPTY, GET_ANN, LEAVE_ANN, GET_BOB, LEAVE_BOB, WAIT) == (
        [10, 65, 90, 145, 165],
        [25, 80, 105, 160, 165],
        "",
    )


def test_a_vehicle_waits_for_a_rider_who_is_still_in_another():
    assert scheduled(EMPTY, GET_BOB, LEAVE_BOB, bob=100).start_in_s == [100, 155]
    assert scheduled(EMPTY, GET_BOB, LEAVE_BOB, bob=5).start_in_s == [40, 95]


def test_a_rider_at_the_door_takes_only_the_time_that_is_left():
    assert scheduled(BOARDING, GET_ANN, LEAVE_ANN).end_in_s == [4, 59]
    assert scheduled(ALIGHTING, LEAVE_ANN, WAIT).end_in_s == [4, 49]


@pytest.mark.parametrize(
    ("vehicle", "goals", "objection"),
    [
        (EMPTY, [GET_ANN, GET_BOB, LEAVE_ANN, LEAVE_BOB], "ann would be on board"),
        (EMPTY, [GET_ANN], "ann would be on board"),
        (EMPTY, [LEAVE_ANN, GET_ANN], "ann is not on board"),
        (CARRYING, [], "ann is on board"),
        (CARRYING, [WAIT, LEAVE_ANN], "ann is on board"),
        (BOARDING, [GET_BOB, LEAVE_BOB], "ann is at the door"),
        (ALIGHTING, [Goal(HANDOFF, (0, 0), "ann")], "ann is at the door"),
    ],
)
def test_it_says_why_a_list_cannot_be_done(vehicle, goals, objection):
    result = scheduled(vehicle, *goals)
    assert result.objection.startswith(objection)
    assert not result.start_in_s


def test_lists_that_are_scheduled_together_do_not_affect_each_other():
    vehicles = [CARRYING, EMPTY, EMPTY, BOARDING]
    lists = [(WAIT,), (), (GET_BOB, LEAVE_BOB), (GET_ANN, LEAVE_ANN, WAIT)]
    apart = [scheduled(vehicle, *goals) for vehicle, goals in zip(vehicles, lists, strict=True)]
    assert schedule(vehicles, lists, StreetGrid(10), 15, {}) == apart
    assert schedule([], [], StreetGrid(10), 15, {}) == []
