import pytest

from test.dispatch.desk import Desk


@pytest.fixture
def desk():
    return Desk()


def test_a_handoff_with_the_taker_there_first(desk):
    desk.board("x", "a")
    desk.plan(set_down={"a": (500, 0)})
    desk.plan(b="x")
    assert (desk.goals("a"), desk.goals("b")) == (["HANDOFF x"], ["PICKUP x", "DROPOFF x"])
    desk.report("b", "ARRIVED")
    assert desk.state("x") == "RIDING a"
    desk.report("a", "ARRIVED", "ALIGHTED")
    assert desk.state("x") == "BOARDING b"
    desk.report("b", "BOARDED", "ARRIVED", "ALIGHTED")
    assert (desk.state("x"), desk.statuses["x"].handoffs) == ("COMPLETED", 1)
    assert [(news.state.name, news.taking_vehicle_id) for news in desk.handoffs] == [
        ("PLANNED", ""),
        ("PLANNED", "b"),
        ("SET_DOWN", "b"),
        ("COLLECTED", "b"),
    ]


def test_the_vehicle_that_got_there_beats_a_later_reassignment(desk):
    desk.book("x")
    desk.book("y")
    desk.plan(a="x")
    pickup = desk.commands["a"].goals[0]
    desk.plan(a="y", b="x")
    desk.report("a", "ARRIVED", goal=pickup)
    assert (desk.state("x"), desk.state("y")) == ("BOARDING a", "WAITING")
    assert desk.goals("b") == ["HOLD"]


def test_a_later_report_implies_the_missing_ones(desk):
    desk.book("x")
    desk.plan(a="x")
    desk.wait(110, a=(800, 0))
    desk.report("a", "ALIGHTED", goal=desk.commands["a"].goals[1])
    assert desk.state("x") == "COMPLETED"


def test_reports_of_an_earlier_leg_change_nothing(desk):
    desk.book("x")
    desk.plan(a="x")
    pickup = desk.commands["a"].goals[0]
    desk.report("a", "BOARDED")
    desk.plan(set_down={"a": (500, 0)})
    desk.report("a", "ALIGHTED")
    desk.report("a", "ARRIVED", "BOARDED", goal=pickup)
    assert desk.state("x") == "WAITING"


def test_only_the_assigned_vehicle_can_report_a_no_show(desk):
    desk.book("x")
    desk.plan(a="x")
    desk.report("b", "NO_SHOW", goal=desk.commands["a"].goals[0])
    assert desk.state("x") == "ASSIGNED a"
    desk.report("a", "ARRIVED", "NO_SHOW")
    assert (desk.state("x"), desk.goals("a")) == ("NO_SHOW", ["HOLD"])
