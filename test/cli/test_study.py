"""Real Dask schedulers and workers, on loopback."""

import json
import signal
import subprocess
import sys
import time
from contextlib import ExitStack, contextmanager
from functools import partial

import psutil
import pytest

from amod_dispatch.cli.main import main
from test.support import AMOD, read_table

RUNS = 12
STUDY = """
policies: [horizon, "held:Held"]
vehicles: [4, 6]
seeds: 3
settings: {trips: day.csv, coordinates: metres, travel_noise: 0.1, tick_s: 20}
"""
# Its runs wait while the file `hold` exists, so a study cannot end before it is disturbed.
HELD = """
import os, time
from amod_dispatch.policies.nearest import Nearest

class Held(Nearest):
    def plan(self, snapshot):
        while os.path.exists("hold"):
            time.sleep(0.05)
        return super().plan(snapshot)
"""
# It fails if it is ever asked for the study's own file, as a worker on another host would.
WORKER = """
import asyncio, sys
from distributed import Worker

def guard(event, arguments):
    if event == "open" and str(arguments[0]) == sys.argv[2]:
        raise FileNotFoundError(arguments[0])

async def work():
    async with Worker(sys.argv[1], nthreads=1, host="127.0.0.1", local_directory=".") as worker:
        await worker.finished()

sys.addaudithook(guard)
asyncio.run(work())
"""


def wait_until(condition, seconds=180):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.01)


def finished(out):
    return list(out.glob("finished/*.json"))


def write_trips(folder, count):
    rows = (f"{k * 30},{k * 37 % 900},{k * 53 % 900},{k * 71 % 900},0\n" for k in range(count))
    (folder / "day.csv").write_text("time_s,from_x,from_y,to_x,to_y\n" + "".join(rows))
    return folder / "day.csv"


@contextmanager
def holding(folder):
    """Holds up the runs of the Held policy in the processes that are started in this folder."""
    (folder / "held.py").write_text(HELD)
    (folder / "hold").touch()
    try:
        yield
    finally:
        (folder / "hold").unlink()


@pytest.fixture(scope="module")
def study(tmp_path_factory):
    """It has been run locally, interrupted, and run again."""
    folder = tmp_path_factory.mktemp("study")
    write_trips(folder, 8)
    (folder / "s.yaml").write_text(STUDY)
    command, out = [*AMOD, "study", "s.yaml", "--jobs", "1"], folder / "runs" / "s"
    # A shell has its background jobs ignore Ctrl-C, and their children inherit that.
    heed_ctrl_c = partial(signal.signal, signal.SIGINT, signal.SIG_DFL)
    options = {"cwd": folder, "stderr": subprocess.PIPE, "text": True, "preexec_fn": heed_ctrl_c}
    with ExitStack() as stack:
        with holding(folder):
            first = stack.enter_context(subprocess.Popen(command, **options))
            wait_until(lambda: finished(out) or first.poll() is not None)
            parent = psutil.Process(first.pid)
            family = [parent, *parent.children(recursive=True)]
            pids = {process.pid for process in family}
            sockets = [socket for socket in psutil.net_connections() if socket.pid in pids]
            for process in family:
                process.send_signal(signal.SIGINT)
        assert (first.communicate()[1], first.returncode) == ("amod: interrupted\n", 1)
    assert {socket.laddr.ip for socket in sockets if socket.status == "LISTEN"} == {"127.0.0.1"}
    before = {path: path.stat().st_mtime_ns for path in finished(out)}
    assert 0 < len(before) < RUNS
    printed = subprocess.check_output(command, cwd=folder, text=True)
    assert f"{RUNS}, of which {len(before)} were finished before" in printed
    assert before == {path: path.stat().st_mtime_ns for path in before}
    return folder


def test_a_resumed_study_has_a_row_for_each_run_and_a_report(study, tmp_path):
    rows = read_table(study / "runs/s/runs.csv")
    runs = {(row["policy"], row["vehicles"], row["seed"]): row for row in rows}
    assert len(runs) == RUNS and (study / "runs/s/report.html").exists()
    options = "--coordinates metres --travel-noise 0.1 --tick 20 --vehicles 6 --seed 2"
    assert (
        main(["simulate", "--trips", f"{study}/day.csv", "--out", str(tmp_path), *options.split()])
        == 0
    )
    alone = json.loads((tmp_path / "summary.json").read_text())
    assert float(runs["horizon", "6", "2"]["mean_wait_s"]) == alone["mean_wait_s"]


def test_a_cluster_that_loses_a_worker_gives_the_same_table(study, tmp_path):
    from distributed import LocalCluster

    with ExitStack() as stack:
        scheduler = stack.enter_context(
            LocalCluster(n_workers=0, host="127.0.0.1", dashboard_address="127.0.0.1:0")
        )

        def start(*command):
            process = stack.enter_context(subprocess.Popen(command, cwd=tmp_path))
            stack.callback(process.kill)
            return process

        address = scheduler.scheduler_address
        doomed, _ = (start(sys.executable, "-c", WORKER, address, study / "day.csv") for _ in "ab")
        wait_until(lambda: len(scheduler.scheduler.workers) == 2)
        with holding(tmp_path):
            client = start(*AMOD, "study", study / "s.yaml", "--scheduler", address, "--out", "out")
            wait_until(lambda: finished(tmp_path / "out") or client.poll() is not None)
            doomed.kill()
            assert len(finished(tmp_path / "out")) < RUNS - 2
        assert client.wait(180) == 0
    assert (tmp_path / "out/runs.csv").read_text() == (study / "runs/s/runs.csv").read_text()


def test_size_finds_a_fleet_that_meets_the_target_when_one_fewer_does_not(tmp_path, capfd):
    trips = str(write_trips(tmp_path, 20))
    options = ["--trips", trips, "--coordinates", "metres", "--policy", "nearest"]
    assert main(["size", *options, "--out", str(tmp_path)]) == 2
    assert main(["size", *options, "--out", str(tmp_path), "--p95-wait", "400", "--jobs", "1"]) == 0
    fleet = int(capfd.readouterr().out.splitlines()[-1].split()[1])
    waits_s = {
        int(r["vehicles"]): float(r["p95_wait_s"]) for r in read_table(tmp_path / "runs.csv")
    }
    assert waits_s[fleet] <= 400 < waits_s[fleet - 1]
