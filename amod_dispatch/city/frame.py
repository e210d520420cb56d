"""Converts between the coordinates in users' files and metres in the map frame."""

import math
from typing import Protocol

import numpy as np

from amod_dispatch.arrays import Points

_WGS84_RADIUS_M = 6_378_137.0
_WGS84_ECCENTRICITY_SQUARED = 0.00669437999014


class Frame(Protocol):
    axes: tuple[str, str]
    """How the names of a position's two columns end."""

    decimals: int
    """Enough to write a position to about a millimetre."""

    def to_map(self, coordinates: Points) -> Points: ...

    def from_map(self, points: Points) -> Points: ...


class GeographicFrame:
    """Metres east and north of an origin, with the ellipsoid's scale at that origin."""

    axes = ("lon", "lat")
    decimals = 8

    def __init__(self, longitude: float, latitude: float) -> None:
        phi = math.radians(latitude)
        flattening = 1 - _WGS84_ECCENTRICITY_SQUARED * math.sin(phi) ** 2
        east_radius_m = _WGS84_RADIUS_M * math.cos(phi) / flattening**0.5
        north_radius_m = _WGS84_RADIUS_M * (1 - _WGS84_ECCENTRICITY_SQUARED) / flattening**1.5
        self._origin = np.array([longitude, latitude])
        self._m_per_degree = np.array([east_radius_m, north_radius_m]) * math.pi / 180

    def to_map(self, coordinates: Points) -> Points:
        return (coordinates - self._origin) * self._m_per_degree

    def from_map(self, points: Points) -> Points:
        return points / self._m_per_degree + self._origin


class PlainFrame:
    """For files that are already in the map frame."""

    axes = ("x", "y")
    decimals = 3

    def to_map(self, coordinates: Points) -> Points:
        return coordinates

    def from_map(self, points: Points) -> Points:
        return points
