import pytest

from amod_dispatch.arrays import as_points
from amod_dispatch.city.site import Site
from amod_dispatch.city.travel import StreetGrid
from amod_dispatch.protocol import Cancellation
from test.dispatch.desk import Desk


@pytest.fixture
def desk():
    desk = Desk(Site(StreetGrid(10), as_points([(100, 0), (800, 0)])))
    desk.board("x", "a")
    return desk


@pytest.mark.parametrize("x", [400, 798])
def test_standing_still_with_a_rider_is_an_alarm_however_near_the_drop_off(desk, x):
    desk.wait(190, a=(x, 0))
    assert desk.alarms() == []
    for _ in range(250):
        desk.wait(10, a=(x, 0))
        assert desk.alarms() == ["a, with x on board, is not moving"]
    assert desk.statuses["x"].reason == "a is not moving"
    desk.report("a", "ARRIVED", "ALIGHTED")
    desk.plan()
    assert (desk.alarms(), "a" in desk.snapshot().vehicles.id) == ([], True)


def test_a_rider_who_cancels_gets_out_where_the_vehicle_is_stuck(desk):
    desk.wait(200, a=(400, 0))
    desk.send(Cancellation("x"))
    assert desk.commands["a"].goals[0].position == (400, 0)


def test_circling_near_the_drop_off_is_an_alarm(desk):
    for tick in range(60):
        desk.wait(10, a=(790, 20 * (tick % 2)))
    assert desk.alarms() == ["a, with x on board, is long overdue"]


def test_a_rider_who_never_gets_out_is_an_alarm(desk):
    desk.wait(70, a=(800, 0))
    desk.report("a", "ARRIVED")
    desk.wait(190, a=(800, 0))
    assert desk.alarms() == []
    desk.wait(10, a=(800, 0))
    desk.report("a", "ACCEPTED", "ARRIVED")
    assert desk.alarms() == ["a, with x on board, has not said that its rider is out"]


def test_a_stack_that_is_back_ends_the_rest_at_once():
    desk = Desk()
    desk.book("x")
    desk.plan(a="x")
    desk.wait(200, a=(0, 0))
    desk.report("a", "OUT_OF_SERVICE")
    assert "a" not in desk.snapshot().vehicles.id
    desk.report("a", "IN_SERVICE")
    assert "a" in desk.snapshot().vehicles.id
