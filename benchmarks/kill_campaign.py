"""Kills the dispatcher's process again and again, while messages and vehicles fail too.

Run with: python -m benchmarks.kill_campaign
"""

import math
import os
import random
import subprocess
import time
from dataclasses import dataclass
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Thread

from amod_dispatch.msg import FleetGoals
from amod_dispatch.ros.process import local_discovery
from amod_dispatch.ros.simulator.node import SimulatorNode
from amod_dispatch.ros.topics import FLEET_GOALS
from benchmarks.rehearsal import FOR_FLEET, dispatcher_command, fleet, mishandled_rides

LIFE_S = 1.0, 7.0
"""The range of a dispatcher's lifetime, counted from its start, so some die before they are up."""
MOST_TICKS = 2000


class Life:
    """One dispatcher process."""

    def __init__(self, journal: Path, lasts_s: float) -> None:
        self.process = subprocess.Popen(
            dispatcher_command(journal=journal, **FOR_FLEET), stderr=subprocess.PIPE, text=True
        )
        self.epoch, self.until_s = time.time_ns() // 10**6, time.monotonic() + lasts_s
        self.up_s = self.resumed_s = math.inf
        self.log: list[str] = []
        self._has_commanded = False
        self._reader = Thread(target=self._read_log)
        self._reader.start()

    def handle_goals(self, goals: FleetGoals) -> None:
        """Notes when the dispatcher has resumed, by commanding the fleet and making a plan."""
        if goals.epoch >= self.epoch:
            self._has_commanded |= bool(goals.vehicle_id)
            if self._has_commanded and not math.isnan(goals.plan_ms):
                self.resumed_s = min(self.resumed_s, time.monotonic())

    def kill(self) -> None:
        self.until_s = time.monotonic()
        self.process.kill()
        self.process.wait()
        self._reader.join()

    def _read_log(self) -> None:
        with self.process.stderr:
            for line in self.process.stderr:
                self.log.append(line)
                if "Dispatching" in line:
                    self.up_s = time.monotonic()


@dataclass
class Outcome:
    rides: int
    mishandled: list[str]
    kills_while_up: int
    ticks_to_resume: list[float]


def campaign(kills: int, end: str, time_scale: float, seed: int = 0) -> Outcome:
    os.environ.update(local_discovery())
    rng = random.Random(seed)
    faults = {"message_fault_share": 0.1, "breakdown_share": 0.05, "seed": seed}
    with (
        TemporaryDirectory() as folder,
        fleet(end=end, time_scale=time_scale, **faults) as (node, run),
    ):
        lives: list[Life] = []

        def start() -> None:
            lasts_s = rng.uniform(*LIFE_S) if len(lives) < kills else math.inf
            lives.append(Life(Path(folder, "journal.sqlite"), lasts_s))

        simulator, tick_s = run.simulator, run.scenario.settings.tick_s
        steps = SimulatorNode(node, run).steps()
        FLEET_GOALS.subscribe(node, lambda goals: lives[-1].handle_goals(goals))
        start()
        try:
            for _ in steps:
                if lives[-1].process.poll() is not None:
                    raise RuntimeError(
                        "the dispatcher stopped by itself:\n" + "".join(lives[-1].log)
                    )
                if simulator.now_s > simulator.start_s + MOST_TICKS * tick_s:
                    break
                if simulator.record.riders and time.monotonic() > lives[-1].until_s:
                    lives[-1].kill()
                    start()
        finally:
            lives[-1].kill()
    if len(lives) <= kills:
        raise RuntimeError(f"the rides ran out after {len(lives) - 1} kills")

    tick_wall_s = tick_s / time_scale
    # One that was killed before it resumed counts for as long as it had been up.
    waits = [(min(life.resumed_s, life.until_s) - life.up_s) / tick_wall_s for life in lives[1:]]
    return Outcome(
        simulator.total_rides,
        mishandled_rides(run),
        sum(life.up_s < life.until_s for life in lives[:-1]),
        [wait for wait in waits if wait > 0],
    )


def main() -> int:
    outcome = campaign(kills=100, end="08:15", time_scale=10)
    print(f"100 kills, {outcome.kills_while_up} of them while dispatching")
    print(
        f"{outcome.rides} rides, {len(outcome.mishandled)} lost or served twice",
        *outcome.mishandled,
    )
    print(f"Resumed at most {max(outcome.ticks_to_resume):.2f} ticks after the node was up")
    return int(bool(outcome.mishandled) or max(outcome.ticks_to_resume) > 2)


if __name__ == "__main__":
    raise SystemExit(main())
