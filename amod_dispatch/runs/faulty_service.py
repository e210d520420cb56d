"""Injects solver failures and dispatcher crashes, at the rates that the fault settings give."""

import numpy as np

from amod_dispatch.policies.interface import Plan, Snapshot
from amod_dispatch.scenario.scenario import Scenario
from amod_dispatch.service.journal import Journal
from amod_dispatch.service.service import Service


class FaultyService(Service):
    """The dispatch service of a simulation, whose solver may fail and which may crash."""

    def __init__(self, scenario: Scenario, journal: Journal | None = None, epoch: int = 1) -> None:
        self._settings = settings = scenario.settings
        self._solver_rng = np.random.default_rng([settings.seed, 3])
        self._crash_rng = np.random.default_rng([settings.seed, 4])
        if settings.crash_share and not journal:
            journal = Journal(None, settings.retention_s)
        super().__init__(scenario, journal, epoch)

    def solve(self, snapshot: Snapshot) -> Plan | None:
        has_failed = _happens(self._solver_rng, self._settings.solver_failure_share)
        return None if has_failed else super().solve(snapshot)

    def apply(self, snapshot: Snapshot, plan: Plan | None) -> None:
        super().apply(snapshot, plan)
        if _happens(self._crash_rng, self._settings.crash_share):
            # A crash loses all that is not in the journal.
            crashed = self.dispatcher
            self.dispatcher = self._start_dispatcher(crashed.epoch + 1)
            self.dispatcher.set_time(crashed.clock_s)


def _happens(rng: np.random.Generator, share: float) -> bool:
    return share > 0 and rng.random() < share
