"""The `collaborative` policy (NTuCab): matches the oldest requests for the least total driving."""

from amod_dispatch.policies.interface import Context, Plan, Snapshot
from amod_dispatch.policies.pairing import match_all
from amod_dispatch.policies.timing import oldest_in_reach


class Collaborative:
    def __init__(self, context: Context) -> None:
        self._travel = context.travel

    def plan(self, snapshot: Snapshot) -> Plan:
        plan = snapshot.plan.copy()
        idle = snapshot.idle_vehicles()
        riders = oldest_in_reach(snapshot, self._travel, idle, snapshot.unassigned_riders())
        starts, pickups = snapshot.vehicles.position[idle], snapshot.riders.position[riders]
        within_s = snapshot.riders.expires_in_s[riders]
        row, column = match_all(self._travel, starts, pickups, within_s=within_s)
        plan.fetch[idle[row]] = riders[column]
        return plan
