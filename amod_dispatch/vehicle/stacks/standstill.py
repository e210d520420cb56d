"""Tells from a vehicle's poses whether it has come to rest."""

import math

from amod_dispatch.arrays import Point

_SETTLE_S = 1.0
_SETTLE_RADII = 0.1
"""A vehicle is at rest once it stays within this share of the arrival radius for `_SETTLE_S`."""


class Standstill:
    def __init__(self, radius_m: float) -> None:
        self._drift_m = _SETTLE_RADII * radius_m
        self._anchored_s = 0.0
        self.reset()

    def reset(self) -> None:
        self._anchor: Point = (math.inf, math.inf)

    def is_still(self, now_s: float, position: Point) -> bool:
        if math.dist(position, self._anchor) > self._drift_m:
            self._anchor, self._anchored_s = position, now_s
        return now_s - self._anchored_s >= _SETTLE_S
