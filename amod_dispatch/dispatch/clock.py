"""Time that only creeps forward, whatever the clock does."""


class SteadyClock:
    """A jump back counts as no time. A jump forward, or a restart, counts as one short step, so
    that it cannot set off every timeout at once."""

    def __init__(self, longest_step_s: float, now_s: float | None = None) -> None:
        self._longest_step_s = longest_step_s
        self._is_set = now_s is not None
        self.now_s = now_s or 0.0
        self.offset_s = 0.0
        """Steady time less clock time."""

    def advance(self, clock_s: float) -> bool:
        """Returns whether the clock has jumped back."""
        step_s = clock_s + self.offset_s - self.now_s
        if self._is_set and not -1e-6 <= step_s <= self._longest_step_s:
            self.offset_s = self.now_s + min(max(step_s, 0), self._longest_step_s) - clock_s
        self.now_s, was_set, self._is_set = clock_s + self.offset_s, self._is_set, True
        return was_set and step_s < -1e-6
