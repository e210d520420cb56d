import math

import pytest

from amod_dispatch.arrays import as_points
from amod_dispatch.city.site import Site
from amod_dispatch.city.travel import StreetGrid
from amod_dispatch.errors import InputError
from amod_dispatch.runs.run import check_inputs
from amod_dispatch.scenario.scenario import Scenario
from test.dispatch.desk import Desk
from test.support import plain_scenario, simulate

FRONT, REAR = (500.0, 0.0), (490.0, 0.0)


@pytest.fixture
def desk():
    berths, headings_rad = {FRONT: (FRONT, REAR)}, {FRONT: 0.0, REAR: 0.1}
    return Desk(Site(StreetGrid(10), as_points([FRONT]), headings_rad=headings_rad, berths=berths))


def berth(desk, vehicle_id):
    return desk.commands[vehicle_id].goals[0].position


@pytest.mark.parametrize("restarts", [False, True])
def test_the_two_vehicles_of_a_handoff_have_a_berth_each(desk, restarts):
    desk.board("x", "a")
    desk.plan(set_down={"a": FRONT})
    desk.plan(b="x")
    assert (berth(desk, "a"), berth(desk, "b")) == (FRONT, REAR)
    assert desk.commands["b"].goals[0].heading_rad == 0.1
    desk.wait(10, a=FRONT, b=REAR)
    if restarts:
        desk.restart()
        desk.wait(10, b=REAR, a=FRONT)
        assert (berth(desk, "a"), berth(desk, "b")) == (FRONT, REAR)
    desk.report("b", "ARRIVED")
    desk.report("a", "ARRIVED", "ALIGHTED")
    desk.report("b", "BOARDED")
    assert desk.state("x") == "RIDING b"
    assert {news.stop for news in desk.handoffs} == {FRONT}


def test_a_parked_vehicle_keeps_its_berth_and_one_that_finds_none_takes_the_next_free(desk):
    desk.wait(10, a=(0, 0), b=FRONT, c=REAR)
    desk.board("x", "a", destination=FRONT)
    assert berth(desk, "a") == FRONT
    desk.wait(10, a=(300, 0), b=FRONT, c=(600, 0))
    assert berth(desk, "a") == REAR
    desk.report("a", "ARRIVED", "ALIGHTED")
    assert desk.state("x") == "COMPLETED"


def test_a_stops_file_names_berths_and_simulated_riders_use_them(tmp_path):
    path = tmp_path / "stops.csv"
    path.write_text("x,y,Berth of\n0,0,\n2000,0,Mid\n4000,0,\n1950,0, mid\n")
    rides = [(k, (0, 0), (2000, 0)) for k in range(2)] + [(900, (2000, 0), (4000, 0))] * 2
    scenario = plain_scenario(rides, [(0, 0)] * 2, stops=path, stops_for="pickups")
    site = Scenario(scenario.settings).site
    assert (len(site.stops), site.berths) == (3, {(2000, 0): ((2000, 0), (1950, 0))})
    summary, record = simulate(scenario)
    assert summary["completed"] == 4
    ends = sorted(leg.end[0] for leg in record.legs if leg.ride_id in ("r0", "r1"))
    assert ends == [1950, 2000]
    assert not any(math.dist(leg.start, leg.end) == 50 for leg in record.legs)


def test_a_placeholder_does_not_join_distant_stops(tmp_path):
    (path := tmp_path / "stops.csv").write_text("x,y,berth_of\n0,0,none\n2000,0,none\n")
    with pytest.raises(InputError, match=r"stops\.csv: the berths of 'none' are over max_walk_m"):
        check_inputs(plain_scenario([(0, (0, 0), (9, 9))], [(0, 0)], stops=path))
