"""The dispatcher with its policy, its fallback plan and its journal, for any kind of fleet."""

from dataclasses import replace

import numpy as np

from amod_dispatch.arrays import Floats, Points
from amod_dispatch.city.regions import Regions
from amod_dispatch.dispatch.dispatcher import Dispatcher
from amod_dispatch.policies.fallback import fallback_plan
from amod_dispatch.policies.interface import Plan, Snapshot
from amod_dispatch.protocol import Outbox
from amod_dispatch.scenario.scenario import Scenario
from amod_dispatch.service.journal import Journal


class Service:
    """At each tick its caller takes a snapshot, calls `solve` and `apply`, and sends the outbox."""

    def __init__(self, scenario: Scenario, journal: Journal | None = None, epoch: int = 1) -> None:
        self.scenario = scenario
        self._journal = journal
        # The dispatcher corrects the speeds of its travel model, which no other run may then see.
        self._site = replace(scenario.site, travel=scenario.travel.copy())
        self._policy = scenario.make_policy(self._site.travel)
        self.dispatcher = self._start_dispatcher(epoch)
        self.fallbacks = 0

    @property
    def stops(self) -> Points:
        """Where vehicles wait: a stop for each of the policy's regions, or else the scenario's."""
        regions = getattr(self._policy, "regions", None)
        return regions.stops if isinstance(regions, Regions) else self._site.stops

    @property
    def price_s(self) -> Floats:
        """The policy's price of a vehicle in each region. Empty if the policy has no prices."""
        return np.array(getattr(self._policy, "price_s", []), dtype=float)

    def solve(self, snapshot: Snapshot) -> Plan | None:
        """Asks the policy for a plan. It may be called from another thread."""
        return self._policy.plan(snapshot)

    def apply(self, snapshot: Snapshot, plan: Plan | None) -> None:
        """Carries out the plan, or plain matching if there is none."""
        if plan is None:
            self.fallbacks += 1
            plan = fallback_plan(snapshot, self._site.travel, self.scenario.settings.tick_s)
        self.dispatcher.apply(snapshot, plan)

    def outbox(self) -> Outbox:
        """Writes the changes to the journal, and only then returns the messages to send."""
        if self._journal:
            self._journal.write(self.dispatcher.unsaved())
        return self.dispatcher.outbox()

    def _start_dispatcher(self, epoch: int) -> Dispatcher:
        saved = self._journal.read() if self._journal else None
        return Dispatcher(self.scenario.settings, self._site, saved, epoch)
