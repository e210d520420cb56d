"""How long it takes to drive from one place to another."""

import math

import numpy as np
from scipy.spatial.distance import cdist

from amod_dispatch.arrays import Floats, Point, Points


class StreetGrid:
    """Driving at a constant speed on streets that run `angle_deg` clockwise from north."""

    def __init__(self, speed_m_per_s: float, angle_deg: float = 0.0) -> None:
        self.speed_m_per_s = speed_m_per_s
        self._sin = math.sin(math.radians(angle_deg))
        self._cos = math.cos(math.radians(angle_deg))

    def distance_m(self, start: Point, end: Point) -> float:
        east, north = end[0] - start[0], end[1] - start[1]
        across = east * self._cos - north * self._sin
        along = east * self._sin + north * self._cos
        return abs(across) + abs(along)

    def seconds(self, starts: Points, ends: Points) -> Floats:
        """From each start to its own end."""
        offset = np.abs(self.embed(ends - starts))
        return offset[..., 0] + offset[..., 1]

    def seconds_table(self, starts: Points, ends: Points) -> Floats:
        """From every start (rows) to every end (columns)."""
        return cdist(self.embed(starts), self.embed(ends), "cityblock")

    def embed(self, points: Points) -> Points:
        """Coordinates whose L1 distance is the driving time, for searching with a k-d tree."""
        east, north = points[..., 0], points[..., 1]
        across = east * self._cos - north * self._sin
        along = east * self._sin + north * self._cos
        return np.stack([across, along], axis=-1) / self.speed_m_per_s
