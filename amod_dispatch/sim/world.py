"""What the simulated vehicles share: the clock, the streets and the riders."""

from bisect import insort
from collections import defaultdict
from collections.abc import Callable
from operator import itemgetter
from typing import Any, TypeAlias

import numpy as np

from amod_dispatch.arrays import Point
from amod_dispatch.protocol import Event
from amod_dispatch.record.recorder import Record
from amod_dispatch.settings import Settings
from amod_dispatch.sim.motion import Motion

Appointment: TypeAlias = list[Any]
"""A time and an action, which is None once it is cancelled."""

_PAGE_S = 30.0
_TIME_S = itemgetter(0)


class EventQueue:
    """Runs actions in order of time, and those at the same time in the order they were set.

    Like a diary it has pages, and only those that have been reached are kept in order.
    """

    def __init__(self, now_s: float) -> None:
        self.now_s = now_s
        self._due: list[Appointment] = []
        self._kept = 0
        """How many of those have been run."""
        self._open_page = now_s // _PAGE_S
        self._later: defaultdict[float, list[Appointment]] = defaultdict(list)

    @property
    def next_s(self) -> float:
        """Nothing happens before this."""
        if self._later and not self._due:
            return min(map(_TIME_S, self._later[min(self._later)]))
        return self._due[0][0] if self._due else self.now_s

    def at(self, time_s: float, action: Callable[[], None]) -> Appointment:
        appointment, page = [time_s, action], time_s // _PAGE_S
        if page > self._open_page:
            self._later[page].append(appointment)
        else:
            insort(self._due, appointment, self._kept, key=_TIME_S)
        return appointment

    def run_until(self, time_s: float) -> None:
        due, self._open_page = self._due, max(self._open_page, time_s // _PAGE_S)
        for page in sorted(page for page in self._later if page <= self._open_page):
            due += sorted(self._later.pop(page), key=_TIME_S)
        while self._kept < len(due) and due[self._kept][0] <= time_s:
            due_s, action = due[self._kept]
            self._kept += 1
            if action:
                self.now_s = due_s
                action()
        del due[: self._kept]
        self.now_s, self._kept = time_s, 0


def cancel(appointment: Appointment) -> None:
    """Does nothing if it has already been kept."""
    appointment[-1] = None


class World:
    def __init__(
        self,
        queue: EventQueue,
        motion: Motion,
        record: Record,
        settings: Settings,
        stop_by_berth: dict[Point, Point],
    ) -> None:
        self._stop_by_berth = stop_by_berth
        self.queue = queue
        self.motion = motion
        self.record = record
        self.settings = settings
        self.random = np.random.default_rng([settings.seed, 9])
        self.in_service = np.ones(len(motion.heading_rad), dtype=bool)
        self.events: list[Event] = []
        """Those that have not been reported yet."""
        self.on_set_down: dict[str, list[Callable[[], None]]] = {}
        """Wakes the vehicles that reached a handoff's stop before the rider, by ride."""

    def stop_at(self, position: Point) -> Point:
        """Where riders stand for a vehicle at this position: its stop, if it is a berth."""
        return self._stop_by_berth.get(position, position)
