"""A policy that makes handoffs whatever the timing, so that tests in real time can count on one."""


class Relay:
    """Sets each rider down halfway, for another vehicle to collect."""

    def __init__(self, context):
        self._givers = {}

    def plan(self, snapshot):
        plan, vehicles, riders = snapshot.plan.copy(), snapshot.vehicles, snapshot.riders
        giving = vehicles.may_hand_off
        plan.set_down_at[giving] = (vehicles.position[giving] + vehicles.free_at[giving]) / 2
        for rider in snapshot.unassigned_riders():
            giver = self._givers.get(riders.id[rider]) if riders.in_transfer[rider] else None
            idle = [v for v in snapshot.idle_vehicles(plan) if vehicles.id[v] != giver]
            if idle:
                plan.fetch[idle[0]] = rider
                if not riders.in_transfer[rider]:
                    self._givers[riders.id[rider]] = vehicles.id[idle[0]]
        return plan
