import numpy as np
import pytest

from amod_dispatch.city.site import Site
from amod_dispatch.city.travel import StreetGrid
from amod_dispatch.protocol import Cancellation
from test.dispatch.desk import Desk

L_SHAPE = np.array([[0.0, -1], [900, -1], [900, 100], [200, 100], [200, 900], [0, 900]])


@pytest.mark.parametrize(
    ("ride_id", "options", "reason"),
    [
        ("x" * 10**6, {}, "1 to 256 characters"),
        ("x", {"origin": (500.0, 500.0)}, "the origin is outside the service area"),
        ("x", {"destination": (1e300, 0.0)}, "the destination is not a finite position"),
        ("x", {"max_wait_s": float("nan")}, "max_wait_s"),
    ],
    ids=["id", "area", "far", "wait"],
)
def test_refusals(ride_id, options, reason):
    desk = Desk(Site(StreetGrid(10), outline=L_SHAPE))
    (status,) = desk.book(ride_id, **options).statuses
    assert (reason in status.reason, len(status.ride_id) < 300) == (True, True)
    desk.book("fine", origin=(100.0, 500.0))
    assert desk.snapshot().riders.id == ["fine"]


@pytest.mark.parametrize(
    ("limit", "reason"),
    [({"max_open_rides": 20}, "queue is full"), ({"max_requests_per_s": 2}, "2 new")],
)
def test_a_flood_is_refused_ids_and_stays_refused_ids(limit, reason):
    desk = Desk(**limit)
    for number in range(30):
        desk.book(str(number))
    assert [reason in status.reason for status in desk.statuses.values()] == [False] * 20 + [
        True
    ] * 10
    desk.send(Cancellation("0"))
    desk.now_s += 5
    desk.book("29")
    desk.book("later")
    assert (desk.state("29"), desk.state("later")) == ("REFUSED", "WAITING")


def test_a_cancellation_that_overtakes_its_request_still_counts():
    desk = Desk()
    desk.send(Cancellation("x"))
    desk.book("x")
    assert (desk.state("x"), desk.snapshot().riders.id) == ("CANCELLED", [])


@pytest.mark.parametrize("handing_off", [False, True])
def test_a_rider_who_cancels_on_board_is_let_off_at_the_nearest_stop(handing_off):
    desk = Desk(Site(StreetGrid(10), stops=np.array([[300.0, 0], [600, 0]])))
    desk.board("x", "a")
    if handing_off:
        desk.plan(set_down={"a": (600, 0)})
        desk.plan(b="x")
    desk.send(Cancellation("x"))
    assert (desk.state("x"), desk.commands["a"].goals[0].position) == ("RIDING a", (300, 0))
    desk.report("a", "ALIGHTED")
    assert (desk.state("x"), desk.goals("a"), desk.goals("b")) == ("CANCELLED", ["HOLD"], ["HOLD"])
