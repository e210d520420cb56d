import math
import socket
import subprocess
import sys
from collections import defaultdict
from itertools import pairwise

import pytest

from amod_dispatch.cli.main import main
from amod_dispatch.errors import InputError, RunError
from amod_dispatch.runs.in_process import ticks
from amod_dispatch.runs.run import Run
from test.needs import ROS, require
from test.sim.sumo.towns import avenue, netconvert, require_sumo, town
from test.support import AMOD, plain_scenario, read_table, simulate

require_sumo()
EAST, WEST = -1.6, 1.6


def in_sumo(roads, rides, starts, **settings):
    return plain_scenario(rides, starts, roads=str(roads), simulator="sumo", **settings)


def assert_legs_chain(record, fastest_m_per_s):
    by_vehicle, by_ride = defaultdict(list), defaultdict(list)
    for leg in sorted(record.legs, key=lambda leg: leg.start_s):
        by_vehicle[leg.vehicle_id].append(leg)
        by_ride[leg.ride_id].append(leg)
        # A leg that is cut short in a junction ends at its far side.
        assert 0 < leg.distance_m <= (leg.end_s - leg.start_s) * fastest_m_per_s + 20
    by_ride.pop("", None)
    for legs in (*by_vehicle.values(), *by_ride.values()):
        for leg, following in pairwise(legs):
            assert following.start == leg.end
            assert following.start_s >= leg.end_s
    for ride_id, legs in by_ride.items():
        if (rider := record.riders[ride_id]).status == "completed":
            assert legs[0].start == rider.request.origin
            assert legs[-1].end == rider.request.destination


def test_every_ride_in_the_town_is_completed():
    run = Run(town(vehicles=20))
    *_, dispatcher = ticks(run)
    summary, record = run.finish(), run.simulator.record
    assert summary["completed"] == summary["requests"] > 20
    assert record.rebalances
    assert run.simulator.motion.teleports == 0
    assert_legs_chain(record, 11.2)
    assert 0.6 < dispatcher._speeds.factor < 0.95, "signals and turns cost time"


def test_the_same_seed_gives_the_same_files_in_process_and_over_ros(tmp_path):
    require(*ROS)
    options = ["--scenario", "sumo", "--end", "08:04", "--policy", "matching", "--seed", "3"]
    assert main(["simulate", *options, "--out", str(tmp_path / "simulate")]) == 0
    subprocess.run([*AMOD, "demo", *options, "--out", tmp_path / "demo"], check=True)
    assert {trip["status"] for trip in read_table(tmp_path / "demo/trips.csv")} == {"completed"}
    for name in ("trips.csv", "legs.csv"):
        assert read_table(tmp_path / "demo" / name) == read_table(tmp_path / "simulate" / name)


def test_a_rider_changes_vehicle(tmp_path):
    stops = [(x, EAST) for x in (30, 2030, 4030, 6030)]
    roads = avenue(tmp_path, [x + side for x, _ in stops for side in (-30, 30)])
    rides = [(0, stops[0], stops[2]), (0, stops[0], stops[3]), (0, stops[1], stops[0])]
    scenario = in_sumo(roads, rides, [stops[0], stops[3]], stops=stops)
    summary, record = simulate(scenario)
    assert summary["completed"] == 3
    assert summary["handoffs"] >= 1
    assert_legs_chain(record, 10)


def test_a_rider_just_behind_the_taxi_is_reached_by_driving_round(tmp_path):
    scenario = in_sumo(avenue(tmp_path), [(0, (80, EAST), (300, EAST))], [(100, EAST)])
    _, record = simulate(scenario)
    fetch, carry, *_ = record.legs
    assert fetch.distance_m == pytest.approx(100 + 200 + 80, abs=15)
    assert carry.distance_m == pytest.approx(220, abs=2)
    assert carry.start_s == fetch.end_s + scenario.settings.stop_time_s
    assert 22 < carry.end_s - carry.start_s < 30, "it has to speed up and slow down"


def test_a_taxi_waits_at_a_red_light(tmp_path):
    nodes = {"a": (0, 0), "b": (200, 0), "c": (400, 0), "n": (200, 200), "s": (200, -200)}
    options = "--offset.disable-normalization", "--tls.set", "b", "--tls.green.time", "400"
    roads = netconvert(tmp_path, nodes, ["ab", "bc", "nb", "bs"], *options)
    rides = [(0, (100, EAST), (300, EAST)), (0, (198.4, 100), (198.4, -100))]
    _, record = simulate(in_sumo(roads, rides, [ride[1] for ride in rides], policy="nearest"))
    green_s, red_s = sorted(rider.arrival_s for rider in record.riders.values())
    assert green_s < 50
    assert red_s > 100


def test_faults_lose_no_ride():
    shares = ("breakdown", "refusal", "cancel", "no_show", "message_fault", "off_duty")
    summary, record = simulate(town(policy="matching", **{f"{s}_share": 0.2 for s in shares}))
    assert record.ended == summary["requests"]
    assert summary["completed"] > summary["requests"] / 2
    assert_legs_chain(record, 11.2)


def test_a_geo_referenced_network_runs_in_degrees(tmp_path):
    require("pyproj")
    nodes = {"a": (13.5, 52.4), "b": (13.51, 52.4), "c": (13.51, 52.405)}
    roads = netconvert(tmp_path, nodes, ["ab", "bc"], "--proj.utm")
    scenario = town(roads=str(roads), coordinates="degrees", policy="nearest", end="08:03")
    summary, record = simulate(scenario)
    assert summary["completed"] == summary["requests"] > 0
    assert scenario.inputs.area == (
        pytest.approx((13.5, 52.4), abs=1e-4),
        pytest.approx((13.51, 52.405), abs=1e-4),
    )
    assert_legs_chain(record, 10)


def test_a_taxi_that_sumo_removes_is_put_back(tmp_path):
    scenario = in_sumo(avenue(tmp_path), [(0, (50, EAST), (550, EAST))], [(50, EAST)])
    run = Run(scenario)
    for tick, _ in enumerate(ticks(run)):
        assert tick < 100
        if tick == 6:
            run.simulator.motion._traci.vehicle.replaceStop("v0", 0, "")
    assert run.finish()["completed"] == run.simulator.motion.teleports == 1


def test_results_are_kept_if_sumo_dies():
    run = Run(town(policy="nearest"))
    sumo, steps = run.simulator.motion._sumo, ticks(run)
    while not run.simulator.record.ended:
        next(steps)
    sumo._children[0].kill()
    with pytest.raises(RunError, match="SUMO stopped"):
        list(steps)
    assert run.finish()["completed"] > 0
    assert not sumo.folder.exists()


def test_another_port_is_tried_if_the_first_is_taken(monkeypatch):
    import traci

    with socket.socket() as rival:
        rival.bind(("127.0.0.1", 0))
        ports, find_port = [rival.getsockname()[1]], traci.getFreeSocketPort
        monkeypatch.setattr(
            traci, "getFreeSocketPort", lambda: ports.pop() if ports else find_port()
        )
        simulator = Run(town()).simulator
    assert not ports
    assert len(simulator.tick().poses.position) == 12
    simulator.stop()


def test_a_network_that_sumo_refuses_is_named(tmp_path):
    roads = avenue(tmp_path)
    roads.write_text(roads.read_text().replace('incLanes="', 'incLanes="nowhere_0 '))
    with pytest.raises(InputError, match=r"town.net.xml: SUMO cannot load it: .*nowhere_0"):
        Run(in_sumo(roads, [(0, (50, EAST), (150, EAST))], [(50, EAST)]))


def test_a_network_saved_as_utf16_drives_the_same(tmp_path):
    roads, saved = avenue(tmp_path), tmp_path / "saved.xml"
    saved.write_text(roads.read_text().replace('"ab', '"é&amp;b'), encoding="utf-16")
    saved.write_text(saved.read_text("utf-16").replace(" ab_", " é&amp;b_"), encoding="utf-16")
    rides = [(0, (80, EAST), (300, EAST))]
    one, other = ([*simulate(in_sumo(p, rides, [(100, EAST)]))[1].legs] for p in (roads, saved))
    assert math.fsum(leg.distance_m for leg in one) > 500
    assert one == other


def test_sumo_needs_its_own_kind_of_network():
    with pytest.raises(InputError, match="roads must be a SUMO network"):
        Run(plain_scenario([(0, (0, 0), (9, 9))], [(0, 0)], simulator="sumo"))


def test_the_missing_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "sumo", None)
    with pytest.raises(RunError, match=r"\.\[sumo\]"):
        Run(town())
