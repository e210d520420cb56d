import json
import signal
from itertools import islice

import pytest

from amod_dispatch.cli.main import main
from amod_dispatch.runs import in_process
from test.demand.trip_files.tables import between
from test.support import read_table

SHORT = ["simulate", "--policy", "nearest", "--end", "07:20"]


def test_the_same_seed_gives_the_same_files(tmp_path):
    def files(seed):
        assert main([*SHORT, "--seed", seed, "--out", str(tmp_path)]) == 0
        return [(tmp_path / name).read_bytes() for name in ("trips.csv", "legs.csv")]

    assert files("1") == files("1") != files("2")


def test_without_a_folder_each_run_gets_its_own(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(SHORT) == main(SHORT) == 0
    assert len(list(tmp_path.glob("runs/*/summary.json"))) == 2


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["--trips", "nowhere.csv"], "nowhere.csv: No such file"),
        (["--history", "."], ".: no file in this folder has the columns of trips"),
        (["--scenario", "downtwon"], "did you mean 'downtown'"),
        (["--scenario", "my.yaml"], "my.yaml: No such file"),
        (["--policy", "best"], "unknown policy 'best'"),
        (["--vehicles", "0"], "--vehicles: expected a whole number from 1"),
        (["--speed", "inf"], "--speed: expected a number"),
        (["--start", "25:00"], "--start: expected a time"),
        (["--start", "12:00"], "start (12:00) must be before end (11:00)"),
        (["--stops", "500,500"], "stops: expected longitude and latitude"),
        (["--out", "/dev/null/run"], "cannot write to this folder"),
        (["--fast"], "unrecognized arguments: --fast"),
    ],
)
def test_bad_input_gets_one_line_and_leaves_nothing(
    tmp_path, monkeypatch, capfd, arguments, message
):
    monkeypatch.chdir(tmp_path)
    assert main(["simulate", *arguments]) == 2
    (line,) = capfd.readouterr().err.splitlines()
    assert message in line
    assert not list(tmp_path.iterdir())


def test_ctrl_c_keeps_the_results_so_far(tmp_path, monkeypatch):
    ticks = in_process.ticks

    def interrupted(*arguments):
        steps = ticks(*arguments)
        yield from islice(steps, 90)
        signal.raise_signal(signal.SIGINT)
        yield from steps

    monkeypatch.setattr(in_process, "ticks", interrupted)
    assert main([*SHORT, "--out", str(tmp_path)]) == 1
    assert {row["status"] for row in read_table(tmp_path / "trips.csv")} == {"completed", "open"}
    assert json.loads((tmp_path / "summary.json").read_text())["interrupted"]


def test_a_trip_files_ids_reach_the_results_and_its_reading_is_printed(tmp_path, capfd):
    rows = "0042,47.37,8.5,47.38,8.5", "=1+1,47.37,8.5,47.38,8.5", "x,47.37,8.5,,"
    columns = "trip_id,from_lat,from_lon,to_lat,to_lon"
    (trips := tmp_path / "t.csv").write_text(between(*rows, columns=columns))
    assert main([*SHORT, "--trips", str(trips), "--out", str(tmp_path / "run")]) == 0
    rides = read_table(tmp_path / "run/trips.csv")
    assert [list(ride.items())[-1] for ride in rides] == [
        ("source_id", "0042"),
        ("source_id", "'=1+1"),
    ]
    printed = capfd.readouterr().out
    for understood in (
        "2 of 3 rows, from 07:00:00 to 07:00:00",
        "N, 8.50 E",
        "places from from_lon, from_lat, to_lon, to_lat, in degrees",
        "skipped 1 for missing position, such as line 4, from 8.5,47.37 to ?,?",
        "assumed to be turned 29 degrees",
    ):
        assert understood in printed
