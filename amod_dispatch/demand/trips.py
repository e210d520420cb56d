"""Trips as parallel arrays."""

from dataclasses import dataclass

import numpy as np

from amod_dispatch.arrays import Bools, Floats, Ints, Points
from amod_dispatch.city.frame import Frame
from amod_dispatch.values import DAY_S


@dataclass(frozen=True)
class Trips:
    time_s: Floats
    """Since midnight of the first trip's day, in order."""
    origin: Points
    destination: Points

    def __len__(self) -> int:
        return len(self.time_s)

    def __getitem__(self, which: Ints | Bools | slice) -> "Trips":
        return Trips(self.time_s[which], self.origin[which], self.destination[which])

    @property
    def ends(self) -> Points:
        return np.concatenate([self.origin, self.destination])

    @property
    def days(self) -> int:
        """How many days have a trip."""
        return len(np.unique(self.time_s // DAY_S))

    def in_map(self, frame: Frame) -> "Trips":
        return Trips(self.time_s, frame.to_map(self.origin), frame.to_map(self.destination))


@dataclass(frozen=True)
class History:
    """What a policy may know of demand before the run: past trips, in the map frame."""

    trips: Trips
    days: float
    """How many days' worth they are."""
