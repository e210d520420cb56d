import json
import signal
from itertools import islice

import pytest

from amod_dispatch.cli.main import main
from amod_dispatch.runs import in_process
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
        (["--history", "."], ".: Is a directory"),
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
