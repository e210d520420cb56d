"""Longitude and latitude anywhere on Earth: across the date line, and with the axes swapped."""

import math
from functools import cache
from pathlib import Path

import numpy as np

from amod_dispatch.arrays import Points
from amod_dispatch.io.files import read_json_object

POPULATION = Path(__file__).with_name("population.json")
"""Roughly how many people live in each square degree, between 90 degrees west and 90 east."""
_FAR_MORE = 20


def wrapped(coordinates: Points) -> Points:
    """Brings longitudes, or their differences, to between -180 and 180. The rest stay exact."""
    is_beyond = np.abs(coordinates[..., 0]) > 180
    if not is_beyond.any():
        return coordinates
    longitude = np.where(is_beyond, (coordinates[..., 0] + 180) % 360 - 180, coordinates[..., 0])
    return np.stack([longitude, coordinates[..., 1]], axis=-1)


def unwrapped(coordinates: Points) -> Points:
    """Counts longitudes on past 180, so that a city on the date line stays in one piece."""
    longitude, latitude = coordinates.T
    if np.ptp(longitude) <= 180:
        return coordinates
    return np.column_stack([longitude % 360, latitude])


def middle_of(coordinates: Points) -> Points:
    """The middle of the box around some positions."""
    together = unwrapped(coordinates)
    return wrapped((together.min(axis=0) + together.max(axis=0)) / 2)


def position_text(position: Points) -> str:
    """A position in words that leave no doubt of its axes, such as 40.71 N, 74.01 W."""
    longitude, latitude = wrapped(position).tolist()
    return f"{abs(latitude):.2f} {'NS'[latitude < 0]}, {abs(longitude):.2f} {'EW'[longitude < 0]}"


def looks_swapped(position: Points) -> bool:
    """Whether far more people live around a position if longitude and latitude are exchanged."""
    longitude, latitude = position.tolist()
    if not (abs(longitude) < 90 and abs(latitude) < 90):
        return False
    return _people(latitude, longitude) > _FAR_MORE * _people(longitude, latitude)


def _people(longitude: float, latitude: float) -> float:
    row = _population_rows()[math.floor(latitude) + 90].ljust(180, "0")
    return 10 ** (int(row[math.floor(longitude) + 90], 16) / 2)


@cache
def _population_rows() -> list[str]:
    return read_json_object(POPULATION)["rows"]
