import numpy as np
import pytest

from amod_dispatch.protocol import Poses, RideState
from test.dispatch.desk import Desk


@pytest.fixture
def desk():
    desk = Desk()
    desk.book("x", origin=(500.0, 0.0))
    desk.plan(a="x")
    desk.report("a", "ACCEPTED")
    return desk


def test_a_frozen_pose_loses_the_rider_until_it_moves(desk):
    desk.wait(180, a=(0, 0))
    assert desk.state("x") == "ASSIGNED a"
    desk.wait(10, a=(1, 0))
    assert (desk.state("x"), desk.statuses["x"].reason) == ("WAITING", "a is not moving")
    assert desk.snapshot().vehicles.id == []
    desk.wait(10, a=(50, 0))
    assert desk.snapshot().vehicles.id == ["a"]


def test_a_frozen_stamp_counts_as_silence(desk):
    for _ in range(7):
        desk.now_s += 10
        fleet = desk.dispatcher._ledger.fleet
        desk.dispatcher.handle_poses(
            Poses(["a"], fleet.position[:1] + 30, fleet.heard_s[:1], None, 0.0)
        )
    desk.plan()
    assert desk.state("x") == "WAITING"


@pytest.mark.parametrize(("distance_m", "state"), [(500.0, "WAITING"), (9000.0, "ASSIGNED a")])
def test_the_time_allowed_follows_the_drive(distance_m, state):
    desk = Desk()
    desk.book("x", origin=(distance_m, 0.0))
    desk.plan(a="x")
    for tick in range(100):
        desk.wait(10, a=(0, 20 * tick))
    assert desk.state("x") == state


def test_a_slow_ride_is_never_failed(desk):
    desk.report("a", "BOARDED")
    for tick in range(500):
        desk.wait(10, a=(0, 20 * tick))
    assert desk.state("x") == "RIDING a"


def test_a_rider_in_a_silent_vehicle_waits_for_an_operator_or_the_limit(desk):
    desk.report("a", "BOARDED")
    desk.wait(3600, b=(0, 0))
    assert (desk.state("x"), desk.statuses["x"].reason) == ("RIDING a", "a has gone silent")
    desk.wait(10, b=(0, 0))
    assert desk.state("x") == "FAILED"


def test_an_operator_can_have_that_rider_rescued(desk):
    desk.report("a", "BOARDED")
    desk.wait(10, a=(600, 0), b=(0, 0))
    desk.dispatcher.withdraw("a", True, has_failed=True)
    desk.plan(b="x")
    assert (desk.state("x"), desk.commands["b"].goals[0].position) == ("ASSIGNED b", (600, 0))


def test_a_missing_rider_is_no_no_show_while_a_silent_vehicle_may_have_them(desk):
    dropoff = desk.commands["a"].goals[1]
    desk.wait(70, b=(0, 0))
    desk.plan(b="x")
    desk.report("b", "ARRIVED", "NO_SHOW")
    assert desk.state("x") == "WAITING"
    desk.report("a", "ACCEPTED", goal=dropoff)
    assert desk.state("x") == "COMPLETED"


def test_a_vehicle_is_called_away_from_a_rider_who_never_comes(desk):
    desk.report("a", "ARRIVED")
    for state in ["BOARDING a"] * 16 + ["BOARDING a", "NO_SHOW"]:
        desk.wait(20, a=(500, 0))
        desk.report("a", "ACCEPTED")
        assert desk.state("x") == state


def test_a_pause_gives_out_no_new_work(desk):
    desk.dispatcher.paused = True
    desk.book("y")
    desk.plan(b="y")
    assert (desk.state("x"), desk.state("y")) == ("ASSIGNED a", "WAITING")


@pytest.mark.parametrize("jump_s", [-10_000, 10_000])
def test_a_jump_of_the_clock_sets_off_no_timeout(desk, jump_s):
    desk.report("a", "BOARDED")
    desk.now_s += jump_s
    desk.plan()
    desk.book("y")
    desk.plan(b="y")
    assert desk.statuses["x"].state is RideState.RIDING
    assert desk.statuses["y"].expected_pickup_s == pytest.approx(desk.now_s + 80)


def test_a_vehicle_wrongly_declared_failed_is_told_to_deliver_its_rider(desk):
    pickup, dropoff = desk.commands["a"].goals
    desk.report("a", "BOARDED")
    desk.dispatcher.withdraw("a", True, has_failed=True)
    desk.collect()
    desk.report("a", "REFUSED", goal=pickup)
    assert desk.commands["a"].goals == (dropoff,)
    desk.report("a", "ACCEPTED", goal=pickup)
    desk.report("a", "ALIGHTED")
    assert (desk.state("x"), desk.goals("a")) == ("COMPLETED", ["HOLD"])


def test_a_vehicle_whose_clock_steps_back_a_little_is_heard_again(desk):
    fleet = desk.dispatcher._ledger.fleet
    desk.wait(30, a=(0, 0))
    for x, stamp_s, believed in ((7, 10, 0), (8, 11, 0), (9, 12, 9), (10, 13, 10)):
        desk.now_s += 1
        position = np.array([[x, 0.0]])
        desk.dispatcher.handle_poses(Poses(["a"], position, np.zeros(1), None, stamp_s))
        assert fleet.position[0, 0] == believed
