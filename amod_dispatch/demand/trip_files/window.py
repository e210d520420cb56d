"""The hours of each day, and the date, from which trips are wanted."""

from dataclasses import dataclass
from datetime import date

from amod_dispatch.arrays import Bools, Floats
from amod_dispatch.demand.trip_files.timestamps import EPOCH
from amod_dispatch.settings.kinds import DAY_S


@dataclass(frozen=True)
class Window:
    """A span of the day. One that goes on past midnight belongs to the day on which it starts."""

    start_s: int = 0
    end_s: int = DAY_S
    day: date | None = None

    def contains(self, local_s: Floats) -> Bools:
        """Whether each time, in seconds since EPOCH by the local clock, is wanted."""
        in_hours = (local_s - self.start_s) % DAY_S < self.end_s - self.start_s
        if not self.day:
            return in_hours
        return in_hours & (self.days(local_s) == (self.day - EPOCH).days)

    def days(self, local_s: Floats) -> Floats:
        """The day, counted from EPOCH, on which the window last opened before each time."""
        return (local_s - self.start_s) // DAY_S
