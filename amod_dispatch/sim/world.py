"""What the simulated vehicles share: the clock, the streets and the riders."""

import heapq
from collections import defaultdict
from collections.abc import Callable
from itertools import count
from typing import Any, TypeAlias

import numpy as np

from amod_dispatch.dispatch.protocol import Event
from amod_dispatch.settings import Settings
from amod_dispatch.sim.motion import Motion
from amod_dispatch.sim.record import Record

Appointment: TypeAlias = list[Any]
"""A time, a number that breaks ties, and an action, which is None once it is cancelled."""

_PAGE_S = 30.0


class Agenda:
    """Runs actions in order of time, and those at the same time in the order they were set.

    Like a diary it has pages, and only those that have been reached are kept in order.
    """

    def __init__(self, now_s: float) -> None:
        self.now_s = now_s
        self._due: list[Appointment] = []
        self._open_page = now_s // _PAGE_S
        self._later: defaultdict[float, list[Appointment]] = defaultdict(list)
        self._numbers = count()

    @property
    def next_s(self) -> float:
        """Nothing happens before this."""
        if self._later and not self._due:
            return min(self._later[min(self._later)])[0]
        return self._due[0][0] if self._due else self.now_s

    def at(self, time_s: float, action: Callable[[], None]) -> Appointment:
        appointment, page = [time_s, next(self._numbers), action], time_s // _PAGE_S
        if page > self._open_page:
            self._later[page].append(appointment)
        else:
            heapq.heappush(self._due, appointment)
        return appointment

    def run_until(self, time_s: float) -> None:
        self._open_page = max(self._open_page, time_s // _PAGE_S)
        for page in [page for page in self._later if page <= self._open_page]:
            self._due += self._later.pop(page)
        heapq.heapify(self._due)
        while self._due and self._due[0][0] <= time_s:
            due_s, _, action = heapq.heappop(self._due)
            if action:
                self.now_s = due_s
                action()
        self.now_s = time_s


def cancel(appointment: Appointment) -> None:
    """Does nothing if it has already been kept."""
    appointment[-1] = None


class World:
    def __init__(self, agenda: Agenda, motion: Motion, record: Record, settings: Settings) -> None:
        self.agenda = agenda
        self.motion = motion
        self.record = record
        self.settings = settings
        self.random = np.random.default_rng([settings.seed, 9])
        self.in_service = np.ones(len(motion.heading_rad), dtype=bool)
        self.events: list[Event] = []
        """Those that have not been reported yet."""
        self.on_set_down: dict[str, list[Callable[[], None]]] = {}
        """Wakes the vehicles that reached a handoff's stop before the rider, by ride."""
