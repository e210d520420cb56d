import math

import pytest

from amod_dispatch.protocol import Cancellation, RideState
from test.dispatch.desk import Desk


@pytest.fixture
def desk():
    return Desk()


def test_a_ride_from_request_to_completion(desk):
    desk.book("x")
    assert desk.state("x") == "WAITING"
    desk.plan(a="x")
    assert desk.goals("a") == ["PICKUP x", "DROPOFF x"]
    assert desk.statuses["x"].expected_pickup_s == 10
    states = [desk.state("x")]
    for event in ("ARRIVED", "BOARDED", "ARRIVED", "ALIGHTED"):
        desk.report("a", event)
        states.append(desk.state("x"))
    assert states == ["ASSIGNED a", "BOARDING a", "RIDING a", "RIDING a", "COMPLETED"]
    assert desk.goals("a") == ["HOLD"]


def test_a_request_sent_again_gets_its_status(desk):
    desk.board("x", "a")
    desk.now_s = 5
    assert [status.state for status in desk.book("x").statuses] == [RideState.RIDING]
    assert len(desk.snapshot().riders) == 0


@pytest.mark.parametrize(
    ("ride_id", "origin", "reason"),
    [("x", (5, 5), "different ride"), ("", (5, 5), "needs an id"), ("y", (math.nan, 0), "finite")],
)
def test_a_bad_request_is_refused_with_a_reason(desk, ride_id, origin, reason):
    desk.book("x")
    (status,) = desk.book(ride_id, origin).statuses
    assert (status.state, status.revision) == (RideState.REFUSED, 0)
    assert reason in status.reason
    assert desk.snapshot().riders.id == ["x"]


def test_cancelling_frees_the_vehicle(desk):
    desk.book("x")
    desk.plan(a="x")
    desk.send(Cancellation("x"))
    assert (desk.state("x"), desk.goals("a")) == ("CANCELLED", ["HOLD"])


def test_a_ride_expires_at_its_own_limit(desk):
    desk.book("x", max_wait_s=30)
    for desk.now_s, state in ((30, "WAITING"), (31, "EXPIRED")):
        desk.plan()
        assert desk.state("x") == state


def test_a_command_is_repeated_until_it_is_answered(desk):
    desk.report("b", "ACCEPTED")
    desk.now_s = 10
    assert [command.vehicle_id for command in desk.collect().commands] == ["a"]
    desk.report("a", "ACCEPTED")
    desk.now_s = 20
    assert desk.collect().commands == []


@pytest.mark.parametrize("event", ["OUT_OF_SERVICE", "FAILED"])
def test_a_vehicle_that_drops_out_loses_its_next_rider(desk, event):
    desk.book("x")
    desk.plan(a="x")
    desk.report("a", event)
    assert desk.snapshot().vehicles.id == ["b"]
    desk.plan(b="x")
    assert (desk.state("x"), desk.goals("a")) == ("ASSIGNED b", ["HOLD"])


def test_a_silent_vehicle_keeps_its_rider_and_gets_no_more(desk):
    desk.board("x", "a")
    desk.wait(70, a=(math.nan, 0), b=(0, 0))
    snapshot = desk.snapshot()
    assert (snapshot.vehicles.id, snapshot.riders.id) == (["b"], [])


def test_a_rider_is_collected_from_a_broken_down_vehicle(desk):
    desk.board("x", "a")
    desk.wait(10, a=(300, 0))
    desk.report("a", "FAILED")
    desk.plan(b="x")
    assert desk.commands["b"].goals[0].position == (300, 0)
    assert desk.statuses["x"].handoffs == 1
