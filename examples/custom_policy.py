"""Writes a dispatching policy, and sets it against a built-in one on the same requests."""

from amod_dispatch.api import simulate
from amod_dispatch.policies.interface import Context, Plan, Snapshot


class ClosestPairFirst:
    """Sends an idle vehicle to a waiting rider, always choosing the closest such pair."""

    def __init__(self, context: Context) -> None:
        self.travel = context.travel

    def plan(self, snapshot: Snapshot) -> Plan:
        # Starting from the plan in force leaves the vehicles that have work alone.
        plan = snapshot.plan.copy()
        while True:
            vehicles, riders = snapshot.idle_vehicles(plan), snapshot.unassigned_riders(plan)
            if len(vehicles) == 0 or len(riders) == 0:
                return plan
            drive_s = self.travel.seconds_table(
                snapshot.vehicles.position[vehicles], snapshot.riders.position[riders]
            )
            row, column = divmod(drive_s.argmin(), len(riders))
            plan.fetch[vehicles[row]] = riders[column]


for policy in ("nearest", ClosestPairFirst):
    summary = simulate(scenario="downtown", policy=policy, vehicles=10, end="07:20").summary
    print(f"{summary['policy']}: a mean wait of {summary['mean_wait_s']:.0f} s")
