"""The paper's A_m as a policy: count, solve the relaxation, round, and share out the first step."""

from amod_dispatch.policies.interface import Context, Plan, Snapshot
from amod_dispatch.policies.nearest import Nearest
from amod_dispatch.policies.regional.column_generation import relax
from amod_dispatch.policies.regional.counts import Counter
from amod_dispatch.policies.regional.jobs import Jobs

_MOST_REGIONS = 60


class Regional:
    def __init__(self, context: Context) -> None:
        self._context = context
        # The paper's 10 regions at 35 vehicles.
        self.regions = context.regions(min(round(1.7 * context.fleet_size**0.5), _MOST_REGIONS))
        self._counter = Counter(context, self.regions) if len(self.regions) > 1 else None

    def plan(self, snapshot: Snapshot) -> Plan:
        if self._counter is None:
            # In a single region the model has nothing to decide.
            return Nearest(self._context).plan(snapshot)
        if not len(snapshot.unassigned_riders()):
            return snapshot.plan.copy()
        counts = self._counter.count(snapshot)
        jobs = Jobs(snapshot, counts, self.regions, self._context.travel)
        return jobs.share_out(relax(counts.problem))
