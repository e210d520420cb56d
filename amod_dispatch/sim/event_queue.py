"""The simulator's clock, and its queue of things that are yet to happen."""

from bisect import insort
from collections import defaultdict
from collections.abc import Callable
from operator import itemgetter
from typing import Any, TypeAlias

Entry: TypeAlias = list[Any]
"""A queued time and action. The action is None once it has been cancelled."""

_BUCKET_S = 30.0
_TIME_S = itemgetter(0)


class EventQueue:
    """Runs actions in order of time, and those at the same time in the order they were added.

    It is a calendar queue: entries wait in buckets, each of which is sorted when its time comes.
    """

    def __init__(self, now_s: float) -> None:
        self.now_s = now_s
        self._due: list[Entry] = []
        self._next_due = 0
        self._open_bucket = now_s // _BUCKET_S
        self._later: defaultdict[float, list[Entry]] = defaultdict(list)

    @property
    def next_s(self) -> float:
        """The time of the earliest entry, or the present if there is none."""
        if self._later and not self._due:
            return min(map(_TIME_S, self._later[min(self._later)]))
        return self._due[0][0] if self._due else self.now_s

    def at(self, time_s: float, action: Callable[[], None]) -> Entry:
        entry, bucket = [time_s, action], time_s // _BUCKET_S
        if bucket > self._open_bucket:
            self._later[bucket].append(entry)
        else:
            insort(self._due, entry, self._next_due, key=_TIME_S)
        return entry

    def run_until(self, time_s: float) -> None:
        due, self._open_bucket = self._due, max(self._open_bucket, time_s // _BUCKET_S)
        for bucket in sorted(bucket for bucket in self._later if bucket <= self._open_bucket):
            due += sorted(self._later.pop(bucket), key=_TIME_S)
        while self._next_due < len(due) and due[self._next_due][0] <= time_s:
            due_s, action = due[self._next_due]
            self._next_due += 1
            if action:
                self.now_s = due_s
                action()
        del due[: self._next_due]
        self.now_s, self._next_due = time_s, 0


def cancel(entry: Entry) -> None:
    """Keeps a queued action from being run, if it has not been already."""
    entry[-1] = None
