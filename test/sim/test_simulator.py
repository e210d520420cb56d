import numpy as np
import pytest

from amod_dispatch.protocol import Command, Goal, GoalKind
from amod_dispatch.runs.run import Run
from test.support import plain_scenario, simulate

ORIGIN, DESTINATION = (300.0, 400.0), (300.0, 0.0)
RIDE = Goal(GoalKind.PICKUP, ORIGIN, "r0"), Goal(GoalKind.DROPOFF, DESTINATION, "r0")
AWAY = (Goal(GoalKind.REBALANCE, (0.0, 0.0)),)


@pytest.fixture
def simulator():
    simulator = Run(plain_scenario([(0, ORIGIN, DESTINATION)], [(0, 0)])).simulator
    simulator.tick()
    simulator.handle_commands([Command("v0", 1, 1, RIDE)])
    return simulator


def events(report):
    return [(event.time_s, event.kind.name) for event in report.events]


def test_a_vehicle_carries_on_by_itself_between_ticks(simulator):
    assert events(simulator.advance(500)) == [
        (0, "ACCEPTED"),
        (70, "ARRIVED"),
        (85, "BOARDED"),
        (125, "ARRIVED"),
        (140, "ALIGHTED"),
    ]
    rider = simulator.record.riders["r0"]
    assert (rider.status, rider.pickup_s, rider.arrival_s) == ("completed", 70, 125)


def test_part_way_it_is_on_the_straight_line_and_can_be_turned(simulator):
    assert simulator.advance(35).poses.position.tolist() == [[150, 200]]
    simulator.handle_commands([Command("v0", 1, 2, AWAY)])
    simulator.advance(500)
    assert [(leg.end, leg.distance_m) for leg in simulator.record.legs] == [
        ((150, 200), 350),
        ((0, 0), 350),
    ]
    assert simulator.record.reassignments == 1


def test_it_obeys_only_the_newest_command(simulator):
    simulator.handle_commands([Command("v0", 2, 1, AWAY), Command("v0", 1, 9, RIDE)])
    assert simulator.advance(500).poses.position.tolist() == [[0, 0]]
    assert simulator.record.ended == 0


def test_it_refuses_to_forget_its_rider(simulator):
    simulator.advance(75)
    simulator.handle_commands([Command("v0", 1, 2, AWAY)])
    assert events(simulator.advance(500))[0] == (75, "REFUSED")
    assert simulator.record.ended == 1


def test_told_to_do_what_it_has_done_it_reports_that_again(simulator):
    simulator.advance(100)
    simulator.handle_commands([Command("v0", 1, 2, RIDE)])
    assert events(simulator.advance(101)) == [(85, "BOARDED"), (100, "ACCEPTED")]


@pytest.mark.parametrize(
    ("broken_s", "stop", "alighted_s"),
    [(75, ORIGIN, 100), (95, (300, 300), 110), (130, DESTINATION, 140)],
    ids=["boarding", "driving", "alighting"],
)
def test_getting_out_of_a_broken_vehicle_takes_the_usual_time(
    simulator, broken_s, stop, alighted_s
):
    simulator.advance(broken_s)
    simulator.vehicles["v0"].set_broken(True)
    report = simulator.advance(alighted_s)
    assert events(report)[-2:] == [(alighted_s, "ALIGHTED"), (alighted_s, "FAILED")]
    assert report.events[-2].goal.position == stop
    assert simulator.advance(500).poses.position.tolist() == [list(stop)]


def test_a_request_is_first_seen_at_the_next_tick():
    simulator = Run(plain_scenario([(7, ORIGIN, DESTINATION)], [(0, 0)], start="00:00")).simulator
    assert [len(simulator.tick().requests) for _ in range(4)] == [0, 0, 1, 0]


def test_a_long_lull_is_passed_over():
    rides = [(time_s, ORIGIN, DESTINATION) for time_s in (0, 400 * 86_400)]
    summary, _ = simulate(plain_scenario(rides, [(0, 0)], policy="nearest"), most_ticks=1000)
    assert summary["completed"] == 2


def test_true_driving_times_can_differ_from_the_planners():
    rides = [(1000 * k, (0, 1000 * (k % 2)), (0, 1000 * (1 - k % 2))) for k in range(300)]
    settings = {"policy": "nearest", "tick_s": 500, "travel_noise": 0.2, "true_speed_factor": 0.5}
    _, record = simulate(plain_scenario(rides, [(0, 0)], **settings))
    seconds = np.array([leg.end_s - leg.start_s for leg in record.legs])
    assert (seconds.mean(), seconds.std()) == pytest.approx((200, 40), rel=0.1)


def test_ticks_are_skipped_while_every_rider_is_on_board():
    rides = [(0, (0, y), (9000, y)) for y in (0, 100, 200)] + [(20_000, (9000, 0), (9000, 50))]
    scenario = plain_scenario(rides, [(0, 0), (0, 100), (0, 200)], policy="nearest")
    _, record = simulate(scenario, most_ticks=50)
    assert [rider.arrival_s for rider in record.riders.values()] == [915, 915, 915, 20_020]
