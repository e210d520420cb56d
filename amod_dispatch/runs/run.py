"""One simulated run, however its dispatcher is reached."""

import time
from pathlib import Path
from typing import Any

from amod_dispatch.results.folder import write_run
from amod_dispatch.results.summary import summarise
from amod_dispatch.scenario.scenario import Scenario


class Run:
    def __init__(self, scenario: Scenario) -> None:
        self._started_s = time.perf_counter()
        self.scenario = scenario
        self.simulator = scenario.make_simulator()
        self.plan_ms: list[float] = []

    def finish(self, folder: Path | None = None) -> dict[str, Any]:
        """Stops the fleet where it is, and returns the summary of the run so far."""
        scenario, interrupted = self.scenario, not self.simulator.finished
        record = self.simulator.stop()
        summary = {
            "policy": scenario.settings.policy,
            "vehicles": scenario.fleet_size,
            **summarise(record, self.plan_ms),
            "rows_skipped": scenario.skipped_rows.total(),
            "rows_skipped_by_cause": dict(scenario.skipped_rows),
            "interrupted": interrupted,
            "wall_s": round(time.perf_counter() - self._started_s, 3),
            "settings": scenario.settings.plain(),
        }
        if folder:
            write_run(folder, record, summary, scenario.frame)
        return summary
