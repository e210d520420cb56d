import json
import os
import signal
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import pytest

from amod_dispatch.cli.main import main
from amod_dispatch.ros import topics
from test.ros.peers import (
    PATIENCE_S,
    collect,
    new_namespace,
    open_peer,
    own_lines,
    running,
    spin_until,
)
from test.support import AMOD, read_table


@pytest.mark.parametrize(
    "options",
    [
        ["--scenario", "handoff"],
        ["--scenario", "faults", "--end", "07:30"],
        ["--end", "07:10", "--vehicles", "12", "--tick", "7.3"],
    ],
)
def test_lockstep_writes_the_same_files_as_simulate(tmp_path, options):
    demo, simulate = tmp_path / "demo", tmp_path / "simulate"
    command = [*AMOD, "demo", *options, "--out", demo]
    result = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE_S)
    assert result.returncode == 0, result.stderr
    assert ("Injecting faults" in result.stderr) == ("faults" in options)
    assert main(["simulate", *options, "--out", str(simulate)]) == 0
    for name in ("trips.csv", "legs.csv"):
        assert (demo / name).read_bytes() == (simulate / name).read_bytes()


def test_requests_and_statuses_in_batches_give_the_same_files(tmp_path):
    options = ["--scenario", "faults", "--end", "07:20", "--out"]
    batched = (
        "import sys, amod_dispatch.ros.simulator.rider_link as link, amod_dispatch.cli.main as cli;"
        "link.FEWEST_RIDES_TO_BATCH = 0; link.messages.to_request = None; sys.exit(cli.main())"
    )
    command = [sys.executable, "-c", batched, "demo", *options, tmp_path / "demo"]
    subprocess.run(command, check=True, timeout=PATIENCE_S)
    assert main(["simulate", *options, str(tmp_path)]) == 0
    for name in ("trips.csv", "legs.csv"):
        assert (tmp_path / "demo" / name).read_bytes() == (tmp_path / name).read_bytes()


def test_running_freely_completes_every_ride(tmp_path):
    command = [*AMOD, "demo", "--end", "07:10", "--time-scale", "200", "--out", tmp_path]
    subprocess.run(command, check=True, timeout=PATIENCE_S)
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert summary["completed"] == summary["requests"] > 10


def test_a_ride_booked_from_outside_has_a_rider(tmp_path):
    namespace = new_namespace()
    command = [*AMOD, "demo", "--end", "24:00", "--namespace", namespace, "--out", tmp_path]
    with running(command) as demo:
        booking = [*AMOD, "request", "--namespace", namespace, "--timeout", str(PATIENCE_S)]
        booking += ["--from", "0", "0", "--to", "400", "250"]
        ride_id = subprocess.check_output(booking, text=True, timeout=PATIENCE_S).split()[0]
        demo.send_signal(signal.SIGINT)
        demo.wait(PATIENCE_S)
    rows = read_table(tmp_path / "trips.csv")
    assert [row["status"] for row in rows if row["request_id"] == ride_id] == ["completed"]
    requested_s = [float(row["requested_s"]) for row in rows]
    assert requested_s == sorted(requested_s)


def test_only_the_dispatcher_makes_the_policy_and_its_refusal_is_one_line(tmp_path):
    (tmp_path / "picky.py").write_text(
        "from amod_dispatch.errors import InputError\n"
        "def make(context):\n"
        "    open('made', 'a').write('x')\n"
        "    raise InputError('too few regions')\n"
    )
    command = [*AMOD, "demo", "--scenario", "handoff", "--policy", "picky:make"]
    result = subprocess.run(
        command, cwd=tmp_path, capture_output=True, text=True, timeout=PATIENCE_S
    )
    errors = own_lines(result.stderr, "amod")
    assert (result.returncode, errors) == (2, ["amod: too few regions"])
    assert (tmp_path / "made").read_text() == "x"
    assert not (tmp_path / "runs").exists()


def is_running(pid):
    try:
        return Path(f"/proc/{pid}/stat").read_text().split()[2] != "Z"
    except OSError:
        return False


@pytest.mark.parametrize(
    ("target", "number", "message"),
    [
        ("group", signal.SIGINT, "Interrupted"),
        ("simulator", signal.SIGKILL, None),
        ("dispatcher", signal.SIGKILL, "the dispatcher stopped"),
    ],
)
def test_however_it_ends_no_process_is_left(tmp_path, target, number, message):
    namespace = new_namespace()
    command = [*AMOD, "demo", "--end", "24:00", "--namespace", namespace, "--out", tmp_path]
    options = {"start_new_session": True, "stderr": subprocess.PIPE}
    with open_peer(namespace) as peer, running(command, **options) as demo:
        statuses = collect(peer, topics.RIDE_STATUS)
        spin_until(peer, lambda: any(status.state == status.COMPLETED for status in statuses))
        parent = f"\nPPid:\t{demo.pid}\n"
        (child,) = (int(path.parent.name) for path, text in process_statuses() if parent in text)
        os.kill({"group": -demo.pid, "simulator": demo.pid, "dispatcher": child}[target], number)
        errors = demo.communicate(timeout=PATIENCE_S)[1]
        spin_until(peer, lambda: not is_running(child))
    assert "Traceback" not in errors
    if message:
        assert (demo.returncode, message in errors) == (1, True)
        assert "open" in {row["status"] for row in read_table(tmp_path / "trips.csv")}


def process_statuses():
    for path in Path("/proc").glob("[0-9]*/status"):
        with suppress(OSError):
            yield path, path.read_text()
