"""One tick of the `regional` policy: count by region, solve the LP, and act on its rounded plan."""

from amod_dispatch.policies.interface import Context, Plan, Snapshot
from amod_dispatch.policies.regional.column_generation import relax
from amod_dispatch.policies.regional.counts import ProblemBuilder
from amod_dispatch.policies.regional.empty_moves import EmptyMoves
from amod_dispatch.policies.regional.handoffs import order_handoffs, standing_orders
from amod_dispatch.policies.regional.pickups import Pickups, boarding_order
from amod_dispatch.policies.regional.rounding import round_first_step

_MOST_REGIONS = 60


class Regional:
    def __init__(self, context: Context) -> None:
        self._travel = context.travel
        # This gives 35 vehicles 10 regions, as in the paper.
        self.regions = context.regions(min(round(1.7 * context.fleet_size**0.5), _MOST_REGIONS))
        self._problems = ProblemBuilder(context, self.regions)
        self._pickups = Pickups(context, self._problems.step_s)
        self._empty_moves = EmptyMoves(context.travel, self.regions, self._problems.step_s)

    def plan(self, snapshot: Snapshot) -> Plan:
        if not (len(snapshot.riders) and len(snapshot.vehicles)):
            return snapshot.plan.copy()
        counts = self._problems.count(snapshot)
        relaxation = relax(counts.problem)
        moves = round_first_step(relaxation)
        boarding_step = boarding_order(snapshot, counts, relaxation)

        plan = standing_orders(snapshot)
        is_held = order_handoffs(snapshot, plan, counts, moves, boarding_step, self._travel)
        self._pickups.assign(snapshot, plan, boarding_step, counts.doublings, is_held)
        self._empty_moves.send(snapshot, plan, counts, moves)
        return plan
