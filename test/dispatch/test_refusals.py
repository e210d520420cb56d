import numpy as np
import pytest

from amod_dispatch.arrays import as_points
from amod_dispatch.city.site import Site
from amod_dispatch.city.travel import StreetGrid
from amod_dispatch.protocol import Cancellation, RideState
from test.dispatch.desk import Desk

WALL = {"reason": "no path"}
PARKED = {"a": (0, 0), "b": (900, 0)}


@pytest.fixture
def desk():
    return Desk()


@pytest.fixture
def loaded():
    """Vehicle a has x on board at 600, 0, and has refused the drop-off at the stop at 800, 0."""
    desk = Desk(Site(StreetGrid(10), as_points([(100, 0), (450, 0), (800, 0)])))
    desk.book("x")
    desk.plan(a="x")
    desk.pickup = desk.commands["a"].goals[0]
    desk.report("a", "ARRIVED", "BOARDED")
    desk.wait(10, a=(700, 0))
    desk.report("a", "REFUSED", goal=desk.pickup, **WALL)
    return desk


def test_another_vehicle_tries_next_and_the_first_takes_its_rider(desk):
    desk.book("x")
    desk.plan(a="x")
    desk.report("a", "REFUSED", **WALL)
    assert desk.statuses["x"].reason == "a refused its goals: no path"
    desk.book("y")
    for _ in range(2):
        desk.plan(a="x", b="y")
        assert (desk.state("x"), desk.state("y")) == ("ASSIGNED b", "ASSIGNED a")


def test_a_pickup_that_nobody_can_reach_ends_the_ride_and_idles_no_vehicle(desk):
    desk.book("x")
    for vehicle in "ab":
        desk.plan(a="x")
        desk.report(vehicle, "REFUSED", **WALL)
        desk.report(vehicle, "ACCEPTED")
    snapshot = desk.snapshot()
    assert (snapshot.vehicles.id, snapshot.riders.id) == (["a", "b"], [])
    desk.wait(20, **PARKED)
    assert not desk.snapshot().riders.is_new.any()
    desk.plan(a="x")
    desk.plan(a=None, b="x")
    assert desk.state("x") == "ASSIGNED a", "an attempt that is cut short would never be counted"
    desk.report("a", "REFUSED", **WALL)
    assert desk.statuses["x"][2:] == (
        RideState.FAILED, "", None, 0, "the pickup cannot be reached: no path",
    )  # fmt: skip
    assert (desk.snapshot().vehicles.id, desk.alarms()) == (["a", "b"], [])


def test_a_vehicle_that_refuses_every_place_is_blamed_instead(desk):
    desk.dispatcher.withdraw("b", True)
    for x in range(3):
        desk.book(f"r{x}", origin=(100.0 + x, 0.0))
        desk.plan(a=f"r{x}")
        desk.report("a", "REFUSED", **WALL)
    assert desk.alarms() == ["a keeps refusing its goals: no path"]
    for _ in range(5):
        assert desk.snapshot().vehicles.id == []
        desk.wait(60, **PARKED)
        desk.plan(a="r2")
        desk.report("a", "REFUSED", **WALL)
    assert desk.state("r2") == "WAITING"

    desk.report("a", "OUT_OF_SERVICE", "IN_SERVICE")
    assert (desk.snapshot().vehicles.id, desk.alarms()) == (["a"], [])


def test_a_ride_does_not_fail_while_a_silent_vehicle_may_have_the_rider():
    desk = Desk(max_attempts=1)
    desk.book("x")
    desk.plan(a="x")
    desk.wait(70, b=(900, 0))
    desk.plan(b="x")
    desk.report("b", "REFUSED")
    assert desk.state("x") == "WAITING"


def test_a_refused_place_to_wait_keeps_the_vehicle_for_riders(desk):
    def rebalance():
        snapshot = desk.snapshot()
        plan = snapshot.plan.copy()
        plan.move_to[snapshot.vehicles.id.index("a")] = np.array([50.0, 0.0])
        desk.dispatcher.apply(snapshot, plan)
        desk.collect()
        return desk.goals("a")

    assert rebalance() == ["REBALANCE"]
    desk.report("a", "REFUSED")
    assert rebalance() == ["HOLD"]
    desk.wait(70, **PARKED)
    assert rebalance() == ["REBALANCE"]


@pytest.mark.parametrize("refuser", ["a", "b"])
def test_a_handoff_that_cannot_be_reached_is_called_off(refuser):
    desk = Desk(max_attempts=1)
    desk.board("x", "a")
    desk.plan(set_down={"a": (500, 0)})
    desk.plan(b="x")
    desk.report(refuser, "REFUSED")
    assert (desk.goals("a"), desk.goals("b")) == (["DROPOFF x"], ["HOLD"])
    assert not desk.snapshot().vehicles.may_hand_off.any()


def test_a_refused_drop_off_raises_an_alarm_until_it_is_reached(loaded):
    assert loaded.alarms() == ["a, with x on board, cannot reach the drop-off: no path"]
    assert loaded.statuses["x"].reason == "a cannot reach the drop-off: no path"
    refused = loaded.commands["a"]
    loaded.wait(20, a=(700, 0))
    assert loaded.commands["a"].command_id > refused.command_id
    assert loaded.commands["a"].goals == refused.goals and loaded.alarms()
    loaded.report("a", "ARRIVED")
    loaded.plan()
    assert (loaded.alarms(), loaded.statuses["x"].reason) == ([], "")


def cancel(desk):
    desk.send(Cancellation("x"))


def close(desk):
    desk.dispatcher.close_ride("x", RideState.FAILED, "")
    desk.collect()
    desk.report("a", "REFUSED", goal=desk.pickup)


def give_up(desk):
    while desk.state("x") == "RIDING a":
        assert desk.now_s < 4000
        desk.wait(20, a=(700 + desk.now_s % 3 * 9, 0))
        desk.report("a", "REFUSED", goal=desk.pickup, **WALL)
    assert desk.statuses["x"].reason == "the drop-off cannot be reached: no path"
    desk.wait(10, a=(700, 0))
    desk.report("a", "REFUSED", goal=desk.pickup)


@pytest.mark.parametrize(
    ("way_out", "ending"), [(cancel, "CANCELLED"), (close, "FAILED"), (give_up, "FAILED")]
)
def test_the_rider_is_let_off_at_another_stop_or_else_where_they_are(loaded, way_out, ending):
    way_out(loaded)
    for place in (450, 0), (100, 0):
        assert (loaded.goals("a"), loaded.commands["a"].goals[0].position) == (["DROPOFF x"], place)
        loaded.report("a", "REFUSED", goal=loaded.pickup)
    assert loaded.commands["a"].goals[0].position == (700, 0)
    loaded.report("a", "ARRIVED", "ALIGHTED")
    loaded.wait(20, a=(700, 0))
    assert (loaded.state("x"), loaded.goals("a"), loaded.alarms()) == (ending, ["HOLD"], [])
    assert "a" in loaded.snapshot().vehicles.id
