"""Nobody boards, alights, waits or changes vehicle on a motorway."""

import numpy as np
import pytest

from amod_dispatch.protocol import Cancellation
from amod_dispatch.runs.in_process import ticks
from amod_dispatch.runs.run import Run
from amod_dispatch.scenario.scenario import Scenario
from test.city.roads.maps import degrees, load, osm_xml, settings_for, write_trips
from test.dispatch.desk import Desk

# A slow street along y = 0, and a motorway that runs east beside it, at y = 100.
MAP = (
    {1: (0, 0), 2: (2000, 0), 3: (100, 100), 4: (1900, 100), 5: (-400, 0), 6: (2400, 0)},
    {
        1: ([5, 1, 2, 6], {"maxspeed": "20"}),
        2: ([1, 3], {"highway": "motorway_link", "oneway": "yes"}),
        3: ([3, 4], {"highway": "motorway"}),
        4: ([4, 2], {"highway": "motorway_link", "oneway": "yes"}),
    },
)


@pytest.fixture
def desk(tmp_path):
    return Desk(load(tmp_path, *MAP).site, stall_timeout_s=1000)


def places(desk, vehicle_id):
    return np.round([goal.position for goal in desk.commands[vehicle_id].goals]).tolist()


def test_a_vehicle_on_the_motorway_is_routed_from_there(desk):
    seconds = desk.site.travel.seconds(np.array([1000.0, 97.0]), np.array([1000.0, 0.0]))
    assert seconds == pytest.approx(0.3 + 90 + 14.1 + 180, abs=0.1)


def test_an_idle_vehicle_is_sent_off_the_motorway(desk):
    desk.wait(10, a=(1000, 100), b=(900, 2))
    assert desk.goals("a") == ["REBALANCE"]
    assert places(desk, "a") in ([[1990, 0]], [[2010, 0]])
    assert "b" not in desk.commands or desk.goals("b") in ([], ["HOLD"])


def test_a_live_request_is_moved_only_off_the_motorway(desk):
    desk.book("r", origin=(500.0, 90.0), destination=(800.0, 20.0))
    desk.plan(a="r")
    assert places(desk, "a") == [[500, 0], [800, 20]]


def test_a_rider_who_cancels_is_let_out_beyond_the_motorway(desk):
    desk.board("r", "a", destination=(2300.0, 0.0))
    desk.wait(10, a=(1000, 100))
    desk.send(Cancellation("r"))
    assert places(desk, "a") in ([[1990, 0]], [[2010, 0]])


def test_even_demand_is_spread_over_the_streets_that_allow_stopping(tmp_path):
    assert np.abs(load(tmp_path, *MAP, requests_per_h=10).model.centres[:, 1]).max() < 0.1


def test_a_handoff_is_moved_off_the_motorway(desk):
    desk.board("r", "a", destination=(2300.0, 0.0))
    desk.plan(set_down={"a": (900, 100)})
    assert (desk.goals("a"), places(desk, "a")) == (["HANDOFF r"], [[900, 0]])


@pytest.mark.parametrize(
    ("policy", "stops"), [("horizon", ()), ("matching", degrees((0, 0), (1000, 90), (2200, 0)))]
)
def test_nothing_stands_on_the_motorway_whatever_goes_wrong(tmp_path, policy, stops):
    (tmp_path / "map.osm").write_text(osm_xml(*MAP))
    ends = np.random.default_rng(0).uniform([-400, 0, 1500, 0], [500, 100, 2400, 100], (12, 4))
    faults = dict.fromkeys(("cancel_share", "breakdown_share", "off_duty_share"), 0.5)
    settings = settings_for(
        tmp_path / "map.osm",
        **{"policy": policy, "stops": stops, "refusal_share": 0.1, "tick_s": 15, **faults},
        vehicles=12,
        vehicle_starts=degrees((700, 100)),
        trips=write_trips(tmp_path / "trips.csv", ends),
    )
    run, before, on_motorway = Run(Scenario(settings)), np.zeros((12, 2)), 0
    for _ in ticks(run):
        position = run.simulator.poses().position
        is_on_motorway = position[:, 1] > 0.1
        assert (position != before).any(axis=1)[is_on_motorway].all()
        before, on_motorway = position, on_motorway + is_on_motorway.sum()
    assert on_motorway > 50
    assert np.abs(np.vstack([run.scenario.trips.ends, run.stops])[:, 1]).max() < 0.1
