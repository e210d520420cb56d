"""One simulated run, whether its dispatcher is in this process or a ROS node."""

import time
from pathlib import Path
from typing import Any

import numpy as np

from amod_dispatch.arrays import Points
from amod_dispatch.record.run_log import Details, RunLog
from amod_dispatch.record.summary import summarise
from amod_dispatch.record.write_folder import write_run
from amod_dispatch.scenario.scenario import Scenario
from amod_dispatch.sim.simulator import Simulator
from amod_dispatch.sim.sumo.kerbs import KerbMap


def check_inputs(scenario: Scenario) -> None:
    """Reads every file that a run needs, so that a bad one is refused before any work is done."""
    _ = scenario.starts, scenario.policy_context()
    if scenario.settings.simulator == "sumo":
        KerbMap(scenario.travel)


class Run:
    """A scenario's simulator, with the planning times, summary and files of its run."""

    def __init__(self, scenario: Scenario) -> None:
        self._started_s = time.perf_counter()
        self.scenario = scenario
        self.simulator = Simulator(
            scenario.trips, scenario.starts, scenario.site, scenario.settings
        )
        self.plan_ms: list[float] = []
        self.stops: Points = scenario.site.stops
        """The stops that the report draws: the scenario's, until the policy's are known."""
        self._plan_at_s: list[float] = []
        self._starts = self.simulator.poses().position.copy()

    def stamp_plans(self) -> None:
        """Gives the present simulated time to each plan that has been made since the last call."""
        self._plan_at_s += [self.simulator.now_s] * (len(self.plan_ms) - len(self._plan_at_s))

    def finish(self) -> dict[str, Any]:
        """Stops the fleet where it is, and returns the summary of the run so far."""
        scenario, interrupted = self.scenario, not self.simulator.finished
        return {
            "policy": scenario.settings.policy_name,
            "vehicles": scenario.fleet_size,
            **summarise(self.simulator.stop(), self.plan_ms),
            "rows_skipped": scenario.skipped_rows.total(),
            "rows_skipped_by_cause": dict(scenario.skipped_rows),
            "interrupted": interrupted,
            "wall_s": round(time.perf_counter() - self._started_s, 3),
            "scenario": scenario.name,
            "settings": scenario.settings.plain(),
        }

    def log(self, summary: dict[str, Any]) -> RunLog:
        """The arrays from which a finished run's files and report are made."""
        self.stamp_plans()
        streets = self.scenario.travel.street_graph()
        details = Details(
            self.simulator.vehicle_ids,
            self._starts,
            self.stops,
            streets.ends,
            streets.seconds,
            np.array(self._plan_at_s),
            np.array(self.plan_ms),
            streets.nodes,
            np.flatnonzero(~streets.allows_stopping),
        )
        return RunLog.of(self.simulator.record, summary, details)

    def save(self, folder: Path, summary: dict[str, Any]) -> RunLog:
        log, frame = self.log(summary), self.scenario.frame
        write_run(folder, log, self.simulator.record.legs.columns(), frame)
        return log
