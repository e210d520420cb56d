"""NTuCab: the oldest requests, one for each idle vehicle, matched for the least total distance."""

from scipy.optimize import linear_sum_assignment

from amod_dispatch.policies.interface import Context, Plan, Snapshot


class Collaborative:
    def __init__(self, context: Context) -> None:
        self._travel = context.travel

    def plan(self, snapshot: Snapshot) -> Plan:
        plan = snapshot.plan.copy()
        idle = snapshot.idle_vehicles()
        riders = snapshot.unassigned_riders()[: len(idle)]
        row, column = linear_sum_assignment(
            self._travel.seconds_table(
                snapshot.vehicles.position[idle], snapshot.riders.position[riders]
            )
        )
        plan.fetch[idle[row]] = riders[column]
        return plan
