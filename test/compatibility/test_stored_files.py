import json
import shutil
import sqlite3
from contextlib import closing

import pytest

from amod_dispatch.cli.main import main
from amod_dispatch.protocol import Goal, GoalKind
from amod_dispatch.record.read_folder import read_log
from amod_dispatch.service.journal import FORMAT, Journal
from amod_dispatch.studies.finished_runs import FinishedRuns
from amod_dispatch.studies.study_file import read_study
from amod_dispatch.vehicle.bridge.memory import read_memory
from test.compatibility import freeze
from test.compatibility.journals import load, resume
from test.compatibility.surface import RELEASES
from test.dispatch.desk import Desk
from test.support import read_table


def each(pattern):
    paths = sorted(RELEASES.glob(f"*/{pattern}"))
    assert paths, f"no release has {pattern}"
    return pytest.mark.parametrize("path", paths, ids=lambda p: f"{p.parent.name}/{p.name}")


def read_json(path):
    return json.loads(path.read_text(encoding="utf-8"))


@pytest.fixture
def copy(path, tmp_path, monkeypatch):
    """A copy of `path`, in a copy of its release's folder, which becomes the working folder."""
    monkeypatch.chdir(shutil.copytree(path.parent, tmp_path / "release"))
    return tmp_path / "release" / path.name


@each("journal.sql")
def test_a_journal_resumes_as_it_did_in_its_own_release(path):
    expected = read_json(path.with_name("journal_resumed.json"))
    assert expected["goals"]["taking"].startswith("PICKUP 'changing vehicle' leg 1")
    assert resume(path, list(expected["goals"]), list(expected["statuses"])) == expected


@each("journal.sql")
def test_a_journal_is_upgraded_without_losing_a_ride(path, tmp_path):
    expected, file = read_json(path.with_name("journal_resumed.json")), tmp_path / "journal"
    for _ in range(2):
        with closing(Journal(load(path, file) if not file.exists() else file, 1000)) as journal:
            statuses = Desk(journal=journal).dispatcher.statuses(expected["statuses"])
        assert [status.state.name for status in statuses] == [
            text.split()[0] for text in expected["statuses"].values()
        ]
    with closing(sqlite3.connect(file)) as database:
        assert database.execute("PRAGMA user_version").fetchone() == (FORMAT,)


@each("bridge_memory.json")
def test_a_bridge_remembers_its_rider(path):
    memory = read_memory(path)
    assert memory.done[-1] == Goal(GoalKind.PICKUP, (5, 0), "ann")
    assert (memory.is_driving, memory.has_failed) == (True, False)


@each("run_in_*")
def test_a_run_folder_gives_its_rides_and_a_report(path, copy):
    log, summary = read_log(path), read_json(path / "summary.json")
    assert log.rides.status == ["completed"] * summary["completed"]
    assert log.rides.wait_s.mean() == pytest.approx(summary["mean_wait_s"], abs=0.01)
    assert len(log.legs) == len(read_table(path / "legs.csv")) >= len(log.rides) > 1
    assert len(log.events) == len(read_table(path / "events.csv"))
    assert len(log.details.plan_ms) > 0
    assert main(["report", str(copy)]) == 0
    assert (copy / "report.html").exists()


@each("run_in_*")
def test_the_same_command_writes_the_same_columns_and_keys(path, copy):
    """In degrees, this also opens the scenario and the demand model that `amod fit` wrote."""
    (command,) = (command for command in freeze.COMMANDS if command.endswith(path.name))
    shutil.rmtree(copy)
    assert main(command.split()) == 0
    for table in path.glob("*.csv"):
        old, new = (file.read_text().split("\n")[0] for file in (table, copy / table.name))
        assert f"{new},".startswith(f"{old},")
    old, new = read_json(path / "summary.json"), read_json(copy / "summary.json")
    assert set(old) <= set(new)
    assert {name: new["settings"].get(name) for name in old["settings"]} == old["settings"]
    assert routes(copy) == routes(path)


@each("run_in_*")
def test_a_run_replaces_that_of_a_release_but_not_a_users_file_beside_it(path, copy, capsys):
    (command,) = (command for command in freeze.COMMANDS if command.endswith(path.name))
    arguments = [*command.split(), "--policy", "nearest"]
    (copy / "legs.csv").write_text("vehicle_id,start_s,my_notes\n")
    assert main(arguments) == 2
    assert f"{path.name}/legs.csv " in capsys.readouterr().err
    shutil.copy(path / "legs.csv", copy)
    assert main(arguments) == 0
    assert read_json(copy / "summary.json")["policy"] == "nearest"


@each("scenario")
def test_a_fit_replaces_the_demand_model_of_a_release(path, copy):
    for name in ("scenario.yaml", "stops.csv"):
        (copy / name).unlink()
    assert main(["fit", "--trips", "trips.csv", "--out", "scenario", "--credit", "Mine"]) == 0
    assert read_json(copy / "demand.json")["credit"] == "Mine"


def routes(folder):
    rows = read_table(folder / "trips.csv")
    ends = [name for name in rows[0] if name.startswith(("origin_", "destination_"))]
    return {tuple(row[name] for name in ends) for row in rows}


@each("study")
def test_a_study_takes_its_finished_runs_and_gives_the_same_table(path, copy, capsys):
    assert main(["report", "study"]) == 0
    # A finished run's name depends on the code that made it, so each is given today's.
    finished = {read_json(f)["summary"]["vehicles"]: f for f in copy.glob("finished/*.json")}
    for run in read_study(copy.with_name("study.yaml")):
        file = finished[run.settings.vehicles]
        file.rename(FinishedRuns(copy / "finished").path(run.settings))
    (copy / "runs.csv").unlink()

    assert main(["study", "study.yaml", "--out", "study"]) == 0
    assert "2, of which 2 were finished before" in capsys.readouterr().out
    for old, new in zip(read_table(path / "runs.csv"), read_table(copy / "runs.csv"), strict=True):
        assert list(new.items())[: len(old)] == list(old.items())


def test_the_next_release_can_store_its_journal_and_memory(tmp_path):
    freeze.write_journal(tmp_path)
    freeze.write_bridge_memory(tmp_path)
    test_a_journal_resumes_as_it_did_in_its_own_release(tmp_path / "journal.sql")
    test_a_bridge_remembers_its_rider(tmp_path / "bridge_memory.json")
