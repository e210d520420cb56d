"""Makes a long wait cost more than a short one, so that nobody is passed over for long.

The least mean wait comes from serving short, central rides first, and the others when the rush is
over. So each rider is due after a while, and from then on their wait counts quadratically.
"""

import math

import numpy as np

from amod_dispatch.arrays import Floats
from amod_dispatch.settings import Settings

_DUE = 0.9  # When riders are due while there is no queue, in units of `patience_s`.
_DUE_PER_QUEUE = 4.0
"""How much later they are due when the fleet needs `patience_s` to carry everyone who waits.
Without this, all of a long queue would be overdue, and served in order however far apart."""
_LATEST_DUE = 2.25  # The latest that they are due, unless riders outnumber vehicles.
_MEMORY_STEPS = 10.0  # The time constant with which a queue that has shrunk is forgotten.
_LATENESS_WEIGHT = 1.7  # What being one step overdue adds to a rider's cost, in steps.


class Urgency:
    def __init__(self, settings: Settings, step_s: float) -> None:
        self._patience_s, self._step_s = settings.patience_s, step_s
        self._kept = math.exp(-settings.tick_s / (_MEMORY_STEPS * step_s))
        self._queued_s = self._riders_per_vehicle = 0.0

    def observe(self, ride_s: Floats, vehicles: int) -> None:
        """Takes in a tick's queue: how long each waiting rider would occupy a vehicle."""
        self._queued_s = max(ride_s.sum() / vehicles, self._kept * self._queued_s)
        self._riders_per_vehicle = max(
            len(ride_s) / vehicles, self._kept * self._riders_per_vehicle
        )

    @property
    def due_s(self) -> float:
        """The wait from which a rider is overdue."""
        queue = self._queued_s / self._patience_s
        due = _DUE + _DUE_PER_QUEUE * queue * min(queue, 1)
        return self._patience_s * min(due, _LATEST_DUE * max(self._riders_per_vehicle, 1))

    def cost_s(self, wait_s: Floats) -> Floats:
        """What each whole wait costs, beyond its length."""
        return _LATENESS_WEIGHT / self._step_s * np.maximum(wait_s - self.due_s, 0) ** 2
