"""The link between the fleet and the dispatcher, which can lose, double and delay messages."""

from typing import Generic, TypeVar

import numpy as np

from amod_dispatch.arrays import Bools, true_rows
from amod_dispatch.protocol import Poses
from amod_dispatch.settings import Settings

Message = TypeVar("Message")
_LONGEST_DELAY_TICKS = 4


class LossyLink(Generic[Message]):
    def __init__(self, settings: Settings, stream: int) -> None:
        self._share = settings.message_fault_share
        self._longest_delay_s = _LONGEST_DELAY_TICKS * settings.tick_s
        self._rng = np.random.default_rng([settings.seed, 5, stream])
        self._delayed: list[tuple[float, Message]] = []

    def carry(self, messages: list[Message], now_s: float) -> list[Message]:
        """Sends these messages, and returns all that arrive now, whether new or delayed."""
        if not self._share:
            return messages
        arriving = []
        for message in messages:
            fate = int(self._rng.random() / self._share * 3)
            is_lost, is_doubled, is_delayed = fate == 0, fate == 1, fate == 2
            if is_doubled or is_delayed:
                self._delayed.append((now_s + self._rng.uniform(0, self._longest_delay_s), message))
            if not (is_lost or is_delayed):
                arriving.append(message)
        arriving += [message for due_s, message in self._delayed if due_s <= now_s]
        self._delayed = [late for late in self._delayed if late[0] > now_s]
        return arriving


class PoseFaults:
    """Drops the poses of silent vehicles, repeats those of frozen ones, and loses others."""

    def __init__(self, settings: Settings, vehicles: int) -> None:
        self._loss_share = settings.message_fault_share / 3
        self._rng = np.random.default_rng([settings.seed, 6])
        self.silent: Bools = np.zeros(vehicles, dtype=bool)
        self.frozen: Bools = np.zeros(vehicles, dtype=bool)
        self._last = np.full((vehicles, 2), np.nan)

    def report(self, poses: Poses) -> Poses:
        self._last, before = poses.position.copy(), self._last
        if len(frozen := true_rows(self.frozen)):
            stuck = frozen[~np.isnan(before[frozen, 0])]
            self._last[stuck] = before[stuck]
            poses = poses._replace(position=self._last)
        heard = ~self.silent
        if self._loss_share:
            heard &= self._rng.random(len(heard)) >= self._loss_share
        return poses if heard.all() else poses.only(heard)
