"""The default policy, with one handoff ordered, since in a small room none would pay."""

import numpy as np

from amod_dispatch.policies.interface import NOBODY, Context, Plan, Snapshot
from amod_dispatch.policies.registry import find_policy

STOP = 5.5, 5.5
DESTINATION = 10.9, 3.3


class WithOneHandoff:
    """The rider who is bound for DESTINATION changes vehicle at STOP."""

    def __init__(self, context: Context) -> None:
        self._policy = find_policy("horizon")(context)
        self._giver = ""

    def plan(self, snapshot: Snapshot) -> Plan:
        plan, vehicles = self._policy.plan(snapshot).copy(), snapshot.vehicles
        giving = vehicles.may_hand_off & (vehicles.free_at == DESTINATION).all(axis=1)
        plan.set_down_at[:] = np.where(giving[:, None], STOP, np.nan)
        if giving.any():
            self._giver = vehicles.id[giving.argmax()]
        others = np.flatnonzero(np.array(vehicles.id) != self._giver)
        for rider in np.flatnonzero(snapshot.riders.in_transfer):
            plan.fetch[plan.fetch == rider] = NOBODY
            plan.fetch[others[:1]] = rider
        return plan
