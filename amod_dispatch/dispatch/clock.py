"""The dispatcher's own time, which moves forward in small steps whatever the clock does."""


class SteadyClock:
    """Follows a clock, counting a jump back as no time, and a jump forward or a restart as one
    short step, so that it cannot set off every timeout at once."""

    def __init__(self, longest_step_s: float, now_s: float | None = None) -> None:
        self._longest_step_s = longest_step_s
        self._is_set = now_s is not None
        self.now_s = now_s or 0.0
        self.offset_s = 0.0
        """How far steady time is ahead of the clock that it follows."""

    def advance(self, clock_s: float) -> bool:
        """Moves steady time on to match the clock, and returns whether that has jumped back."""
        step_s = clock_s + self.offset_s - self.now_s
        if self._is_set and not -1e-6 <= step_s <= self._longest_step_s:
            self.offset_s = self.now_s + min(max(step_s, 0), self._longest_step_s) - clock_s
        self.now_s, was_set, self._is_set = clock_s + self.offset_s, self._is_set, True
        return was_set and step_s < -1e-6
