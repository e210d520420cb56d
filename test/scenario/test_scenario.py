from pathlib import Path

import numpy as np
import pytest

from amod_dispatch.errors import InputError, InputWarning
from amod_dispatch.runs.run import Run, check_inputs
from amod_dispatch.scenario.scenario import Scenario
from test.demand.trip_files.tables import at_times, between


@pytest.fixture
def trips(tmp_path):
    rows = [f"2012-03-19 0{k}:00:00,2.3{k},48.85,2.35,48.8{k}\n" for k in range(7)]
    header = "pickup_datetime,pickup_longitude,pickup_latitude,dropoff_longitude,dropoff_latitude\n"
    (tmp_path / "paris.csv").write_text(header + "".join(rows))
    return tmp_path / "paris.csv"


def test_vehicles_start_at_evenly_spaced_drop_offs(trips):
    scenario = Scenario.load(None, {"trips": trips, "vehicles": 3})
    starts = scenario.frame.from_map(Run(scenario).simulator.poses().position)
    assert starts[:, 1] == pytest.approx([48.80, 48.82, 48.84])


def test_the_replayed_file_is_never_history(trips):
    context = Scenario.load(None, {"trips": trips}).policy_context()
    assert context.history is None
    assert len(np.unique(context.places[:, 0])) > 20
    with pytest.warns(InputWarning, match="far from the scenario's area"):
        assert len(Scenario.load(None, {"history": trips}).policy_context().history.trips) == 7


def test_options_override_the_scenario():
    settings = Scenario.load("manhattan", {"tick_s": 7.0}).settings
    assert (settings.tick_s, settings.speed_m_per_s) == (7, 4.4)


def test_the_seed_changes_the_demand_and_not_what_the_policy_knows():
    first, second = (Scenario.load("downtown", {"seed": seed}) for seed in (0, 1))
    assert first.trips.time_s[0] != second.trips.time_s[0]
    assert (first.policy_context().places == second.policy_context().places).all()
    assert not np.isin(first.trips.origin, first.policy_context().places).any()


@pytest.mark.parametrize(
    ("changes", "cause"),
    [({"history": Path("absent.csv")}, "absent.csv"), ({"simulator": "sumo"}, "a SUMO network")],
)
def test_checking_refuses_what_a_run_would(changes, cause):
    check_inputs(Scenario.load("handoff", {}))
    with pytest.raises(InputError, match=cause):
        check_inputs(Scenario.load("handoff", changes))


def test_neither_other_trips_nor_the_turn_of_an_hour_shrink_the_default_fleet(tmp_path):
    def fleet_size(*others, first_minute=420):
        minutes = range(first_minute, first_minute + 8)
        rush = [f"2022-06-09 {minute // 60:02}:{minute % 60:02}" for minute in minutes]
        (tmp_path / "t.csv").write_text(at_times(*rush, *others))
        return Scenario.load(None, {"trips": tmp_path / "t.csv"}).fleet_size

    assert fleet_size() == fleet_size("2022-06-09 15:00") == fleet_size("2022-07-20 07:00") > 8
    assert fleet_size(first_minute=476) == fleet_size()


def test_a_night_draws_its_requests_from_both_sides_of_midnight(tmp_path):
    def times_s(start_h, end_h):
        window = {"start": start_h * 3600, "end": end_h * 3600}
        return Scenario.load("downtown", window).trips.time_s

    night_s = times_s(23, 1)
    assert night_s[night_s < 86_400].tolist() == times_s(23, 24).tolist()
    assert (night_s >= 86_400).sum() == pytest.approx(len(times_s(0, 1)), rel=0.4)
    assert night_s[-1] < 25 * 3600
    (tmp_path / "night.yaml").write_text('format: 1\nstart: "22:00"\nend: "02:00"')
    shorter = Scenario.load(str(tmp_path / "night.yaml"), {"end": 3600})
    assert shorter.settings.window_s == (22 * 3600, 25 * 3600)


def test_the_grids_angle_is_said_to_be_assumed_unless_it_is_given(trips):
    assert "Streets" in Scenario.load(None, {"trips": trips}).inputs.notes
    assert not Scenario.load(None, {"trips": trips, "grid_angle_deg": 29.0}).inputs.notes
    assert not Scenario.load("downtown", {}).inputs.notes


def test_a_doubtful_file_is_warned_of_before_the_run(tmp_path):
    (tmp_path / "t.csv").write_text(between("41.88,-87.63,41.89,-87.64"))
    with pytest.warns(InputWarning, match=r"t\.csv: longitude and latitude look swapped"):
        check_inputs(Scenario.load(None, {"trips": tmp_path / "t.csv"}))


@pytest.mark.parametrize("name", ["vehicle_starts", "stops", "service_area"])
def test_positions_with_the_latitude_first_are_refused(name):
    with pytest.raises(InputError, match=r"40\.71,-74\.01 is far from the area, and looks swapped"):
        check_inputs(Scenario.load("downtown", {name: ((40.71, -74.01), (40.72, -74.0))}))


def test_an_origin_with_the_latitude_first_is_warned_of():
    with pytest.warns(InputWarning, match="origin: .*swapped, as few people live near 74.01 S"):
        Scenario.load("downtown", {"origin": ((40.71, -74.01),)})
