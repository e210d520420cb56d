"""Makes a long wait cost more than a short one, so that nobody is passed over for long.

The least mean wait comes from serving short, central rides first, and the others when the rush is
over. So each rider is due after a while, and from then on their wait counts quadratically.
"""

import math

import numpy as np

from amod_dispatch.arrays import Floats
from amod_dispatch.policies.interface import NOBODY, Snapshot
from amod_dispatch.settings import Settings

_DUE = 0.95  # When riders are due while there is no queue, in units of `patience_s`.
_DUE_PER_QUEUE = 4.0
"""How much later they are due when the fleet needs `patience_s` to carry everyone who waits.
Without this, all of a long queue would be overdue, and served in order however far apart."""
_LATEST_DUE = 2.3  # The latest that they are due, unless riders outnumber vehicles.
_MEMORY_STEPS = 10.0  # The time constant with which a queue that has shrunk is forgotten.
_LATENESS_WEIGHT = 1.0  # What being one step overdue adds to a rider's cost, in steps.


class Urgency:
    """Follows the length of the queue, to say when riders are due and what lateness costs."""

    def __init__(self, settings: Settings, step_s: float) -> None:
        self._patience_s, self._step_s = settings.patience_s, step_s
        self._kept = math.exp(-settings.tick_s / (_MEMORY_STEPS * step_s))
        self._queued_s = 0.0
        """How long the fleet has lately needed to carry everyone who waits."""
        self._crowding = 0.0
        """How many riders have lately waited for each vehicle."""
        self._due_s_by_id: dict[str, float] = {}

    def due_in_s(self, snapshot: Snapshot, ride_s: Floats) -> Floats:
        """Takes in a tick's queue, with its rides' durations, and says how soon each is due."""
        riders, vehicles = snapshot.riders, max(len(snapshot.vehicles), 1)
        self._queued_s = max(ride_s.sum() / vehicles, self._kept * self._queued_s)
        self._crowding = max(len(riders) / vehicles, self._kept * self._crowding)
        queue = self._queued_s / self._patience_s
        due = _DUE + _DUE_PER_QUEUE * queue * min(queue, 1)
        usual_s = self._patience_s * min(due, _LATEST_DUE * max(self._crowding, 1))

        # The queue grows while a vehicle drives to a remote rider, which must not turn it back.
        fetched, before = snapshot.plan.fetch[snapshot.plan.fetch != NOBODY], self._due_s_by_id
        ids = [riders.id[rider] for rider in fetched.tolist()]
        self._due_s_by_id = {each: min(before.get(each, usual_s), usual_s) for each in ids}
        due_s = np.full(len(riders), usual_s)
        due_s[fetched] = list(self._due_s_by_id.values())
        return due_s - riders.elapsed_s

    def cost_s(self, late_s: Floats) -> Floats:
        """What it costs to reach riders so long after they are due, beyond the wait itself."""
        return _LATENESS_WEIGHT / self._step_s * np.maximum(late_s, 0) ** 2
