"""Decides when to say that the vehicle is in or out of service."""

import math

_GRACE_S = 1.0
"""How long an outage must last to count, since a stack's topics arrive in no fixed order."""
_FIRST_REPEAT_S = 2.0


class Availability:
    """Repeats each change of service at doubling intervals, since nobody acknowledges it."""

    def __init__(self) -> None:
        self.outage = ""
        self._working_s = -math.inf
        self._due_s = math.inf
        self._interval_s = _FIRST_REPEAT_S

    def announce(self) -> None:
        self._due_s, self._interval_s = -math.inf, _FIRST_REPEAT_S

    def is_due(self, now_s: float, outage: str) -> bool:
        if not outage:
            self._working_s = now_s
        if not outage or now_s - self._working_s > _GRACE_S:
            if bool(outage) != bool(self.outage):
                self.announce()
            self.outage = outage
        if now_s < self._due_s:
            return False
        self._due_s = now_s + self._interval_s
        self._interval_s *= 2
        return True
