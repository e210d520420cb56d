"""The `nearest` policy (A_nn): each request, oldest first, gets the nearest idle vehicle."""

import numpy as np

from amod_dispatch.policies.interface import Context, Plan, Snapshot
from amod_dispatch.policies.timing import oldest_in_reach


class Nearest:
    def __init__(self, context: Context) -> None:
        self._travel = context.travel

    def plan(self, snapshot: Snapshot) -> Plan:
        plan = snapshot.plan.copy()
        idle = snapshot.idle_vehicles()
        riders = oldest_in_reach(snapshot, self._travel, idle, snapshot.unassigned_riders())
        seconds = self._travel.seconds_table(
            snapshot.vehicles.position[idle], snapshot.riders.position[riders]
        )
        for column, rider in enumerate(riders):
            row = seconds[:, column].argmin()
            if seconds[row, column] <= snapshot.riders.expires_in_s[rider]:
                plan.fetch[idle[row]] = rider
                seconds[row] = np.inf
        return plan
