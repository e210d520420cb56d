import pytest

from amod_dispatch.errors import RunError
from amod_dispatch.protocol import Cancellation
from test.dispatch.desk import Desk


@pytest.fixture
def desk():
    return Desk()


def test_an_unchanged_plan_sends_nothing(desk):
    desk.book("x")
    desk.plan(a="x")
    outbox = desk.plan(a="x")
    assert (outbox.commands, outbox.statuses) == ([], [])


def test_a_busy_vehicle_is_given_its_next_ride(desk):
    desk.board("x", "a")
    desk.book("y", origin=(900.0, 0.0))
    desk.plan(a="y")
    assert desk.goals("a") == ["DROPOFF x", "PICKUP y", "DROPOFF y"]
    assert desk.statuses["y"].expected_pickup_s == 80 + 15 + 10


def test_what_happens_during_a_solve_beats_the_plan(desk):
    desk.book("x")
    desk.book("y")
    desk.plan(a="x")
    snapshot = desk.snapshot()
    desk.report("a", "ARRIVED")
    desk.send(Cancellation("y"))
    desk.plan(snapshot, a="y", b="x")
    assert (desk.goals("a"), desk.goals("b")) == (["PICKUP x", "DROPOFF x"], ["HOLD"])


def test_handing_a_rider_to_their_own_vehicle_calls_the_handoff_off(desk):
    desk.board("x", "a")
    desk.plan(set_down={"a": (500, 0)})
    desk.plan(a="x")
    assert (desk.goals("a"), desk.handoffs[-1].state.name) == (["DROPOFF x"], "CALLED_OFF")


def test_an_impossible_plan_is_refused(desk):
    desk.board("x", "a", no_handoff=True)
    desk.book("y")
    with pytest.raises(RunError, match="two vehicles for one rider"):
        desk.plan(a="y", b="y")
    with pytest.raises(RunError, match="may not be handed off"):
        desk.plan(set_down={"a": (500, 0)})


@pytest.mark.parametrize(
    ("own_s", "usual_s", "state"),
    [(0, 80, "ASSIGNED b"), (0, 79, "WAITING"), (79, 500, "WAITING"), (80, 5, "ASSIGNED b")],
)
def test_no_vehicle_is_sent_that_would_come_after_the_ride_expires(own_s, usual_s, state):
    desk = Desk(max_wait_s=usual_s)
    desk.book("x", max_wait_s=own_s)
    desk.plan(b="x")
    assert desk.state("x") == state


def test_a_vehicle_that_falls_behind_is_freed_before_the_ride_expires():
    desk = Desk(max_wait_s=95, tick_s=10)
    desk.book("x")
    desk.plan(b="x")
    desk.wait(10, b=(900, 0))
    assert desk.state("x") == "ASSIGNED b"
    desk.wait(10, b=(900, 0))
    assert (desk.state("x"), desk.goals("b")) == ("WAITING", ["HOLD"])
