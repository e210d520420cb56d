from pathlib import Path

import numpy as np
import pytest

from amod_dispatch.errors import InputError
from amod_dispatch.runs.run import Run, check_inputs
from amod_dispatch.scenario.scenario import Scenario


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
