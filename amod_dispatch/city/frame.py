"""Converts between the coordinates in users' files and metres in the map frame."""

import math

import numpy as np

from amod_dispatch.arrays import Points
from amod_dispatch.city.globe import wrapped

_WGS84_RADIUS_M = 6_378_137.0
_WGS84_ECCENTRICITY_SQUARED = 0.00669437999014


class Frame:
    """Converts files' coordinates to the map frame. This base class is for those already in it."""

    axes = ("x", "y")
    """The suffixes of a position's two column names in a table."""
    decimals = 3
    """The decimal places that give a coordinate to about a millimetre."""

    def to_map(self, coordinates: Points) -> Points:
        return coordinates

    def from_map(self, points: Points) -> Points:
        return points


class GeographicFrame(Frame):
    """Converts degrees to metres east and north of an origin, at the ellipsoid's scale there."""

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
        return wrapped(coordinates - self._origin) * self._m_per_degree

    def from_map(self, points: Points) -> Points:
        return wrapped(points / self._m_per_degree + self._origin)
