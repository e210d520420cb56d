"""Checks that a study gives the same table on a cluster that loses one of its two workers."""

import json
import subprocess
import sys
import time
from contextlib import ExitStack
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.speed.runs import AMOD, Rows

STUDY = "policies: [horizon, matching]\nvehicles: [40, 50]\nseeds: 4\nsettings: {end: '08:00'}"
RUNS, KILLED_AFTER = 16, 4
LOOPBACK = "--host", "127.0.0.1", "--dashboard-address", "127.0.0.1:0", "--no-dashboard"


def measure() -> Rows:
    with TemporaryDirectory() as name, ExitStack() as stack:
        folder = Path(name)
        (folder / "s.yaml").write_text(STUDY)

        def start(*command: str) -> subprocess.Popen[bytes]:
            quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
            process = stack.enter_context(subprocess.Popen(command, cwd=folder, **quiet))
            stack.callback(process.kill)
            return process

        start(*AMOD, "study", "s.yaml", "--out", "local").wait()
        dask, contact = [sys.executable, "-m", "dask"], folder / "scheduler.json"
        start(*dask, "scheduler", *LOOPBACK, "--port", "0", "--scheduler-file", contact.name)
        while not (contact.exists() and contact.read_text().endswith("}")):
            time.sleep(0.1)
        address = json.loads(contact.read_text())["address"]
        worker = *dask, "worker", address, *LOOPBACK, "--nthreads", "1", "--no-nanny"
        doomed, _ = start(*worker), start(*worker)
        study = start(*AMOD, "study", "s.yaml", "--out", "cluster", "--scheduler", address)
        while (done := len(list(folder.glob("cluster/finished/*.json")))) < KILLED_AFTER:
            if study.poll():
                raise RuntimeError("the study failed")
            time.sleep(0.05)
        doomed.kill()
        study.wait()
        local, remote = ((folder / out / "runs.csv").read_bytes() for out in ("local", "cluster"))
    same = "the same, byte for byte" if local == remote else "DIFFERENT"
    yield f"A worker killed after {done} of {RUNS} runs", f"The table is {same}"
