"""Adds a release's folder: python -m test.compatibility.freeze test/compatibility/VERSION"""

import json
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from amod_dispatch.protocol import Cancellation
from amod_dispatch.service.journal import Journal
from amod_dispatch.vehicle.bridge.memory import write_memory
from test.compatibility.journals import resume
from test.compatibility.surface import RELEASES, read_surface, surface, write_surface
from test.dispatch.desk import Desk
from test.support import AMOD
from test.vehicle.bridge.rig import Rig

COMMANDS = [
    "fit --trips trips.csv --out scenario",
    "simulate --scenario scenario/scenario.yaml --end 09:00 --out run_in_degrees",
    "simulate --trips trips_in_metres.csv --coordinates metres --end 08:20 --out run_in_metres",
    "study study.yaml --jobs 1 --out study",
]
STUDY = """\
format: 1
scenarios: [scenario/scenario.yaml]
policies: [nearest]
vehicles: [1, 2]
seeds: 1
settings:
  end: "08:40"
"""


def write_journal(folder):
    """Each ride's id says what is happening to it, and each vehicle's what it is doing."""
    with TemporaryDirectory() as scratch:
        path = Path(scratch, "journal.sqlite")
        desk = Desk(journal=Journal(path, 1000), retention_s=60)
        working = "fetching", "loading", "carrying", "giving", "taking", "emptying", "reusing"
        positions = dict.fromkeys(["a", "b", "withdrawn", *working], (0, 0))
        desk.locate(**positions)
        desk.board("reused id", "reusing")
        desk.report("reusing", "ARRIVED", "ALIGHTED")
        desk.wait(80, **positions)
        desk.board("reused id", "reusing")

        desk.board("completed", "a")
        desk.report("a", "ARRIVED", "ALIGHTED")
        desk.book("waiting é'); --", no_handoff=True, max_wait_s=900.0)
        desk.book("assigned", (150.0, 20.0), (700.0, -30.0))
        desk.plan(fetching="assigned")
        desk.book("boarding", (200.0, 0.0))
        desk.plan(loading="boarding")
        desk.report("loading", "ARRIVED")
        desk.board("riding", "carrying", destination=(600.0, 50.0))
        desk.book("next", (650.0, 50.0))
        desk.plan(carrying="next")
        desk.board("changing vehicle", "giving")
        desk.plan(set_down={"giving": (500, 0)})
        desk.plan(taking="changing vehicle")
        desk.board("cancelled aboard", "emptying")
        desk.send(Cancellation("cancelled aboard"))
        desk.dispatcher.withdraw("withdrawn", True)
        desk.dispatcher.paused = True
        desk.collect()
        desk.journal.close()
        with closing(sqlite3.connect(path)) as database:
            marks = [
                f"PRAGMA {name} = {database.execute(f'PRAGMA {name}').fetchone()[0]};"
                for name in ("application_id", "user_version")
            ]
            dump = "\n".join([*marks, *database.iterdump()])
    (folder / "journal.sql").write_text(dump + "\n", encoding="utf-8")
    resumed = resume(folder / "journal.sql", list(positions), list(desk.statuses))
    text = json.dumps(resumed, indent=1, ensure_ascii=False)
    (folder / "journal_resumed.json").write_text(text + "\n", encoding="utf-8")


def write_bridge_memory(folder):
    rig = Rig()
    rig.board()
    rig.run(1)
    write_memory(folder / "bridge_memory.json", rig.vehicle.memory)


def write_results(folder):
    """Twenty-four trips between three places, and what the commands make of them."""
    for name, axes, places in (
        ("trips.csv", ("lon", "lat"), ["-74.0,40.72", "-73.995,40.725", "-73.99,40.72"]),
        ("trips_in_metres.csv", ("x", "y"), ["0,0", "400,500", "800,0"]),
    ):
        columns = [f"{end}_{axis}" for end in ("pickup", "dropoff") for axis in axes]
        rows = [
            f"2024-03-04 {8 + n // 12:02}:{n % 12 * 5:02}:00,{places[n % 3]},{places[(n + 1) % 3]}"
            for n in range(24)
        ]
        (folder / name).write_text("\n".join([",".join(["pickup_time", *columns]), *rows, ""]))
    (folder / "study.yaml").write_text(STUDY)
    for command in COMMANDS:
        subprocess.run([*AMOD, *command.split()], cwd=folder, check=True)
    for page in folder.rglob("report.html"):
        page.unlink()
    for path in folder.glob("study/finished/*.json"):
        path.write_text(path.read_text().replace(f"{folder.resolve()}/", ""))


def freeze(folder):
    folder.mkdir()
    earlier = [read_surface(path) for path in RELEASES.glob("*/surface.yaml")]
    write_surface(folder / "surface.yaml", surface().difference(*earlier))
    write_journal(folder)
    write_bridge_memory(folder)
    write_results(folder)


if __name__ == "__main__":
    freeze(Path(sys.argv[1]))
