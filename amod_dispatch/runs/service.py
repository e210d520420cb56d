"""The dispatcher with its policy, its fallback and its journal, however it is reached."""

import numpy as np

from amod_dispatch.arrays import Floats, Points
from amod_dispatch.city.regions import Regions
from amod_dispatch.dispatch.dispatcher import Dispatcher
from amod_dispatch.dispatch.journal import Journal
from amod_dispatch.dispatch.protocol import Outbox
from amod_dispatch.policies.fallback import fallback_plan
from amod_dispatch.policies.interface import Plan, Policy, Snapshot
from amod_dispatch.scenario.scenario import Scenario


class Service:
    def __init__(
        self, scenario: Scenario, policy: Policy, journal: Journal | None = None, epoch: int = 1
    ) -> None:
        self.scenario = scenario
        self._settings = settings = scenario.settings
        self._site = scenario.site
        self._policy = policy
        self._solver_luck = np.random.default_rng([settings.seed, 3])
        self._crash_luck = np.random.default_rng([settings.seed, 4])
        if settings.crash_share and not journal:
            journal = Journal(None, settings.retention_s)
        self._journal = journal
        self.dispatcher = Dispatcher(
            settings, self._site, journal.read() if journal else None, epoch
        )
        self.fallbacks = 0
        # A road network is indexed at the first question, which can take longer than a tick.
        self._site.travel.embed(np.zeros((1, 2)))

    @property
    def stops(self) -> Points:
        """Those of the policy's regions, or else the scenario's own."""
        regions = getattr(self._policy, "regions", None)
        return regions.stops if isinstance(regions, Regions) else self._site.stops

    @property
    def price_s(self) -> Floats:
        """By region. Empty if the policy has no prices."""
        return np.array(getattr(self._policy, "price_s", []), dtype=float)

    def solve(self, snapshot: Snapshot) -> Plan | None:
        """None if the scenario has the solver fail now. It may be called from another thread."""
        if self._solver_luck.random() < self._settings.solver_failure_share:
            return None
        return self._policy.plan(snapshot)

    def apply(self, snapshot: Snapshot, plan: Plan | None) -> None:
        """Without a plan, the tick falls back to plain matching."""
        if plan is None:
            self.fallbacks += 1
            plan = fallback_plan(snapshot, self._site.travel, self._settings.tick_s)
        self.dispatcher.apply(snapshot, plan)
        if self._journal and self._crash_luck.random() < self._settings.crash_share:
            self._restart(self._journal)

    def outbox(self) -> Outbox:
        """Nothing is said until it is on disk."""
        if self._journal:
            self._journal.write(self.dispatcher.unsaved())
        return self.dispatcher.outbox()

    def _restart(self, journal: Journal) -> None:
        """Rehearses a crash, in which all that is not in the journal is lost."""
        clock, epoch = self.dispatcher.clock, self.dispatcher.commander.epoch
        self.dispatcher = Dispatcher(self._settings, self._site, journal.read(), epoch + 1)
        self.dispatcher.set_time(clock.now_s - clock.offset_s)
