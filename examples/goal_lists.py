"""A policy that gives each rider a vehicle at once, by adding the ride to a list of goals."""

from amod_dispatch.api import simulate
from amod_dispatch.policies.interface import Context, Plan, Snapshot


class SoonestQueue:
    """Queues each ride on the vehicle that would reach it soonest, after its other rides."""

    def __init__(self, context: Context) -> None:
        self.context = context

    def plan(self, snapshot: Snapshot) -> Plan:
        plan, lists = snapshot.plan.copy(), list(snapshot.vehicles.goals)
        for rider in snapshot.unassigned_riders() if lists else []:
            ride = snapshot.riders.goals(rider)
            options = [(vehicle, goals + ride) for vehicle, goals in enumerate(lists)]
            # The last two goals of each option are this rider's pickup and drop-off.
            pickup_in_s = [s.start_in_s[-2] for s in self.context.schedule(snapshot, options)]
            vehicle, goals = options[pickup_in_s.index(min(pickup_in_s))]
            plan.goals[vehicle] = lists[vehicle] = goals
        return plan


summary = simulate(scenario="downtown", policy=SoonestQueue, vehicles=10, end="07:20").summary
print(f"{summary['completed']} of {summary['requests']} rides were completed")
print(f"{summary['reassignments']} riders were moved to another vehicle")
