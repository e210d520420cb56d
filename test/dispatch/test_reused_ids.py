import pytest

from amod_dispatch.protocol import Goal, GoalKind
from test.dispatch.desk import Desk

PICKUP, DROPOFF = Goal(GoalKind.PICKUP, (100, 0), "x"), Goal(GoalKind.DROPOFF, (800, 0), "x")


def assert_is_really_carried(desk):
    """Whatever the vehicle says of the earlier ride, and through a restart."""
    desk.plan(a="x")
    alias = desk.commands["a"].goals[0].ride_id
    assert alias.startswith("x#")
    desk.report("a", "ACCEPTED", "ALIGHTED", goal=DROPOFF)
    assert desk.state("x") == "ASSIGNED a"
    desk.report("a", "ARRIVED", "BOARDED")
    desk.restart()
    desk.wait(10, a=(400, 0))
    desk.report("a", "ALIGHTED", goal=DROPOFF)
    assert (desk.state("x"), desk.goals("a")) == ("RIDING a", [f"DROPOFF {alias}"])
    desk.report("a", "ARRIVED", "ALIGHTED")
    assert desk.state("x") == "COMPLETED"


def test_an_id_that_is_used_again_after_its_retention():
    desk = Desk(retention_s=60)
    desk.board("x", "a")
    desk.report("a", "ARRIVED", "ALIGHTED")
    desk.wait(80, a=(800, 0))
    desk.book("x")
    assert_is_really_carried(desk)


def test_an_id_that_a_vehicle_has_named_since_a_restart_without_a_journal():
    desk = Desk()
    desk.report("a", "ACCEPTED", goal=DROPOFF)
    desk.book("x")
    assert_is_really_carried(desk)


@pytest.mark.parametrize(
    ("delay_s", "reports"),
    [
        (0, [("BOARDED", PICKUP), ("ALIGHTED", DROPOFF)]),
        (0, [("ACCEPTED", DROPOFF)]),
        (0, [("BOARDED", PICKUP), ("ALIGHTED", Goal(GoalKind.HANDOFF, (400, 0), "x"))]),
        (150, [("BOARDED", PICKUP._replace(position=(5, 5)))]),
        (150, [("ALIGHTED", DROPOFF._replace(position=(5, 5)))]),
    ],
)
def test_a_report_that_cannot_be_true_shows_an_id_that_nobody_knew_was_used(delay_s, reports):
    desk = Desk()
    desk.book("x")
    desk.plan(a="x")
    desk.wait(delay_s, a=(0, 0))
    for kind, goal in reports:
        desk.report("a", kind, goal=goal)
    assert_is_really_carried(desk)


def test_the_same_holds_for_a_ride_that_follows_a_long_one():
    desk = Desk()
    desk.board("long", "a", destination=(9000.0, 0.0))
    desk.book("x")
    desk.plan(a="x")
    for tick in range(90):
        desk.wait(10, a=(100 * tick, 0))
    desk.report("a", "ARRIVED")
    desk.wait(20, a=(9000, 0))
    desk.report("a", "ALIGHTED")
    desk.report("a", "BOARDED", goal=PICKUP)
    desk.report("a", "ALIGHTED", goal=DROPOFF)
    assert_is_really_carried(desk)
