"""A trip file's usable trips, with an account of how it was read and of every row left out."""

from collections import Counter
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from datetime import date, timedelta
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from amod_dispatch.arrays import Bools, Floats, Points
from amod_dispatch.demand.trip_files.timestamps import EPOCH
from amod_dispatch.demand.trip_files.window import Window
from amod_dispatch.demand.trips import History, Trips
from amod_dispatch.errors import InputError
from amod_dispatch.settings.kinds import DAY_S


@dataclass(frozen=True)
class TripFile:
    path: Path
    rows: int
    """How many rows the file has."""
    window: Window
    knows_dates: bool
    """Whether the trips have dates, and their day and month are beyond doubt."""
    thinning: int
    """The sampling interval: one row in this many has been kept."""
    columns: Mapping[str, NDArray[Any]]
    """Parallel arrays of the trips, in order of time.

    `line` is the trip's line in the file, and `ends` its origin's and destination's x and y.
    `local_s` is the local time since EPOCH, and `offset_s` that clock's offset from UTC.
    `duration_s` and `id` are there if they were asked for and the file has them.
    """
    skipped: Counter[str] = field(default_factory=Counter)
    """The number of unusable rows, by cause."""
    examples: Mapping[str, str] = field(default_factory=dict)
    """One of the skipped rows for each cause, worded for the user."""
    readings: Mapping[str, str] = field(default_factory=dict)
    """The columns and units that each of time, places, durations and ids was read from."""
    warnings: tuple[str, ...] = ()

    def __len__(self) -> int:
        return len(self.columns["line"])

    @cached_property
    def trips(self) -> Trips:
        """The trips. Their time is that of the first one's clock, so no clock change moves it."""
        local_s, offset_s, ends = (self.columns[name] for name in ("local_s", "offset_s", "ends"))
        time_s = local_s - self._first_day * DAY_S + (offset_s[0] - offset_s)
        return Trips(time_s.round(3), ends[:, :2], ends[:, 2:], self.columns.get("id"))

    @property
    def duration_s(self) -> Floats:
        """Each trip's duration, or NaN if it was not asked for or the file does not have it."""
        return self.columns.get("duration_s", np.full(len(self), np.nan))

    @property
    def first_day(self) -> date | None:
        """The date from whose midnight the trips' times count, if it is known."""
        if not self.knows_dates:
            return None
        return EPOCH + timedelta(max(self._first_day, (date.min - EPOCH).days))

    @property
    def _first_day(self) -> int:
        return int(self.window.days(self.columns["local_s"][:1])[0])

    def clock_text(self, row: int) -> str:
        """A trip's local time as a person would write it."""
        local_s = int(self.columns["local_s"][row])
        if self.knows_dates or local_s > 1000 * DAY_S:
            return str(np.datetime64(local_s, "s")).replace("T", " ")
        return f"{local_s // 3600:02}:{local_s // 60 % 60:02}:{local_s % 60:02}"

    def ends_text(self, row: int) -> str:
        """A trip's ends as numbers, with a question mark for any that is missing."""
        cells = ["?" if np.isnan(value) else f"{value:.10g}" for value in self.columns["ends"][row]]
        return "from {},{} to {},{}".format(*cells)

    def with_columns(self, **columns: NDArray[Any]) -> "TripFile":
        return replace(self, columns={**self.columns, **columns})

    def with_ends(self, ends: Points) -> "TripFile":
        """A copy with other ends, given as `Trips.ends` gives them: all the origins first."""
        return self.with_columns(ends=np.hstack(np.split(ends, 2)))

    def with_reading(self, **readings: str) -> "TripFile":
        return replace(self, readings={**self.readings, **readings})

    def with_warning(self, warning: str) -> "TripFile":
        return replace(self, warnings=(*self.warnings, warning))

    def only(self, kept: Bools) -> "TripFile":
        """A copy with only the `kept` trips. It is refused, with the causes, if none is left."""
        if not kept.any():
            causes = ["no usable trips", *(f"skipped {line}" for line in self.skipped_lines())]
            if (outside := self.rows - self.skipped.total()) > 0:
                causes.append(f"{outside:,} outside the hours or days asked for")
            raise InputError(f"{self.path}: {'; '.join([*causes, *self.warnings])}")
        if kept.all():
            return self
        return replace(self, columns={name: array[kept] for name, array in self.columns.items()})

    def skip(self, bad: Bools, cause: str, describe: Callable[[int], str]) -> "TripFile":
        """A copy without the `bad` trips. `describe` words what is wrong with one, by its row."""
        if not bad.any():
            return self.only(~bad)
        lines = self.columns["line"]
        first = int(np.flatnonzero(bad)[lines[bad].argmin()])
        examples = {cause: f"line {lines[first]}, {describe(first)}", **self.examples}
        skipped = self.skipped + Counter({cause: int(bad.sum()) * self.thinning})
        return replace(self, skipped=skipped, examples=examples).only(~bad)

    def skipped_lines(self) -> list[str]:
        """The count and an example of the skipped rows, for each cause."""
        return [
            f"{count:,} for {cause}, such as {self.examples[cause]}"
            for cause, count in self.skipped.items()
        ]

    def as_history(self) -> History:
        """The trips as a history, by the local clock of each day, since habits follow that."""
        local_s = self.columns["local_s"]
        order = np.argsort(local_s, kind="stable")
        time_s = (local_s[order] - self._first_day * DAY_S).round(3).clip(min=0)
        trips = Trips(time_s, self.trips.origin[order], self.trips.destination[order])
        weekday = self.first_day.weekday() if self.first_day else None
        return History.of_days(trips, weekday, 1 / self.thinning)
