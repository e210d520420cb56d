"""The `collaborative` policy (NTuCab): matches the oldest requests for the least total driving."""

from amod_dispatch.policies.interface import Context, Plan, Snapshot
from amod_dispatch.policies.pairing import match_all


class Collaborative:
    def __init__(self, context: Context) -> None:
        self._travel = context.travel

    def plan(self, snapshot: Snapshot) -> Plan:
        plan = snapshot.plan.copy()
        idle = snapshot.idle_vehicles()
        riders = snapshot.unassigned_riders()[: len(idle)]
        starts, pickups = snapshot.vehicles.position[idle], snapshot.riders.position[riders]
        row, column = match_all(self._travel, starts, pickups)
        plan.fetch[idle[row]] = riders[column]
        return plan
