"""One tick of the `regional` policy: count by region, solve the LP, and round the first step."""

from amod_dispatch.policies.interface import Context, Plan, Snapshot
from amod_dispatch.policies.nearest import Nearest
from amod_dispatch.policies.regional.column_generation import relax
from amod_dispatch.policies.regional.counts import ProblemBuilder
from amod_dispatch.policies.regional.plan_builder import PlanBuilder

_MOST_REGIONS = 60


class Regional:
    def __init__(self, context: Context) -> None:
        self._context = context
        # This gives 35 vehicles 10 regions, as in the paper.
        count = min(round(1.7 * context.fleet_size**0.5), _MOST_REGIONS)
        self.regions = context.regions(count, at_stops=True)
        self._problems = ProblemBuilder(context, self.regions) if len(self.regions) > 1 else None

    def plan(self, snapshot: Snapshot) -> Plan:
        if self._problems is None:
            # In a single region the model has nothing to decide.
            return Nearest(self._context).plan(snapshot)
        if not len(snapshot.unassigned_riders()):
            return snapshot.plan.copy()
        counts = self._problems.count(snapshot)
        builder = PlanBuilder(snapshot, counts, self.regions, self._context.travel)
        return builder.build(relax(counts.problem))
