"""Whole runs on roads, at stops, and at speeds that change."""

import math

import numpy as np
import pytest

from amod_dispatch.policies.nearest import Nearest
from amod_dispatch.protocol import GoalKind
from amod_dispatch.runs.in_process import ticks
from amod_dispatch.runs.run import Run
from test.support import plain_scenario, simulate

POLICIES = "horizon", "regional", "matching", "nearest", "collaborative", "markov"


@pytest.fixture
def ring(tmp_path):
    """One way round a block of 1 km, at 100 s a side."""
    (tmp_path / "nodes.csv").write_text("id,x,y\na,0,0\nb,1000,0\nc,1000,1000\nd,0,1000\n")
    (tmp_path / "edges.csv").write_text("from,to,seconds\na,b,100\nb,c,100\nc,d,100\nd,a,100\n")
    return tmp_path


@pytest.mark.parametrize("policy", ["horizon", "matching", "nearest"])
def test_the_vehicle_that_is_upstream_fetches_the_rider(ring, policy):
    rides, starts = [(0, (500, 0), (400, 0))], [(550, 0), (0, 200)]
    _, record = simulate(plain_scenario(rides, starts, roads=ring, policy=policy))
    rider = record.riders["r0"]
    assert (rider.pickup_s, rider.arrival_s) == pytest.approx((70, 70 + 15 + 390))
    assert [(leg.vehicle_id, round(leg.distance_m)) for leg in record.legs if leg.ride_id] == [
        ("v1", 3900)
    ]


@pytest.mark.parametrize("policy", POLICIES)
def test_vehicles_keep_to_the_road_and_to_its_direction(ring, policy):
    random = np.random.default_rng(0)
    rides = [
        (30 * k, (random.uniform(0, 1000), 0), (1000, random.uniform(0, 1000))) for k in range(12)
    ]
    scenario = plain_scenario(rides, [(0, 0)] * 4, roads=ring, policy=policy, regions=4)
    run, before = Run(scenario), np.full(4, -500 - 500j)
    for _ in ticks(run):
        position = run.simulator.poses().position - 500
        assert np.abs(position).max(axis=1) == pytest.approx(500)
        assert (np.angle(position @ [1, 1j] / before) > -0.002).all()
        before = position @ [1, 1j]
    assert run.finish()["completed"] == 12


def test_speed_varies_by_hour_for_the_fleet_and_for_the_planner():
    by_hour = [1.0] * 6 + [0.5] * 18
    rides = [(time_s, (0, 0), (1000, 0)) for time_s in (3600, 36_000)]
    models = []

    def nearest(context):
        models.append(context.travel)
        return Nearest(context)

    scenario = plain_scenario(rides, [(0, 0)], speed_by_hour=by_hour, policy=nearest)
    _, record = simulate(scenario)
    assert [leg.end_s - leg.start_s for leg in record.legs] == [100, 200, 200]
    assert models[0].seconds(np.zeros(2), np.array([1000, 0])) == 200


@pytest.mark.parametrize("policy", POLICIES)
@pytest.mark.parametrize("on_roads", [False, True])
def test_running_one_scenario_twice_gives_the_same_rides(ring, policy, on_roads):
    random = np.random.default_rng(1)
    rides = [
        (40 * k, (random.uniform(0, 1000), 0), (1000, random.uniform(0, 1000))) for k in range(20)
    ]
    speeds = {"speed_by_hour": [0.5] * 24, "true_speed_factor": 1.6, "tick_s": 30, "regions": 4}
    roads = ring if on_roads else None
    scenario = plain_scenario(rides, [(0, 0)] * 5, roads=roads, policy=policy, **speeds)
    first, second = (list(simulate(scenario)[1].legs) for _ in range(2))
    assert first == second
    assert scenario.travel.speed_factor == 1


@pytest.mark.parametrize("policy", POLICIES)
def test_an_idle_vehicle_waits_at_a_stop_and_faces_its_way(tmp_path, policy):
    (tmp_path / "stops.csv").write_text("x,y,heading_deg\n0,500,180\n")
    rides = [(0, (0, 0), (1000, 0)), (900, (0, 0), (10, 0))]
    scenario = plain_scenario(rides, [(0, 0)], stops=tmp_path / "stops.csv", policy=policy)
    run = Run(scenario)
    for dispatcher in ticks(run):
        if run.simulator.now_s == 800:
            poses, (vehicle,) = run.simulator.poses(), dispatcher._ledger.fleet.vehicles
            command = vehicle.command
    assert (poses.position.tolist(), poses.heading_rad[0]) == ([[0, 500]], -math.pi / 2)
    assert command.goals[0].kind is GoalKind.HOLD


def test_rides_years_apart_take_a_few_ticks_each_and_wait_no_longer():
    rides = [(week * 604_800 + 2, (0, 0), (5000, 0)) for week in range(50)]
    _, record = simulate(plain_scenario(rides, [(5000, 0)]), most_ticks=700)
    assert max(rider.pickup_s - rider.request.time_s for rider in record.riders.values()) == 503
