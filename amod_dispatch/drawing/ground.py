"""What lies under the fleet on a map: land, regions and streets."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.spatial import Voronoi, cKDTree

from amod_dispatch.arrays import Points, as_points
from amod_dispatch.city.regions import Regions
from amod_dispatch.drawing.land import is_on, outline
from amod_dispatch.io.json_arrays import in_units

_UNITS_ACROSS = 20_000
_PIECES_ACROSS = 150
_STREET_REACH = 0.08
_MOST_REGIONS = 80


@dataclass(frozen=True)
class Ground:
    land: list[Points]
    """Closed rings. One inside another is a hole."""
    regions: Regions
    streets: Points

    @classmethod
    def around(cls, places: Points, stops: Points, streets: Points | None = None) -> "Ground":
        """`places` are where trips start and end. Without stops, it makes regions of its own."""
        places = as_points(np.concatenate([places, stops])) if len(stops) else places
        places = places if len(places) else np.zeros((1, 2))
        count = min(int(len(places) ** 0.5 / 2) + 1, _MOST_REGIONS)
        regions = Regions(stops) if len(stops) else Regions.around(places, count)
        streets = np.zeros((0, 2, 2)) if streets is None else streets
        land = outline(np.concatenate([places, _streets_near(places, streets)]))
        return cls(land, regions, streets)

    @property
    def extent_m(self) -> float:
        return float(np.ptp(np.concatenate(self.land), axis=0).max())

    @property
    def unit_m(self) -> float:
        """Fine enough that nobody sees the rounding."""
        return self.extent_m / _UNITS_ACROSS

    def cells(self) -> list[Points]:
        """Each region's polygon, not cut to the land."""
        stops = self.regions.stops
        corners = np.array([[-1, -1], [-1, 1], [1, 1], [1, -1]])
        far = stops.mean(axis=0) + 10 * (self.extent_m + np.ptp(stops, axis=0).max()) * corners
        diagram = Voronoi(np.concatenate([stops, far]))
        cells = [diagram.vertices[diagram.regions[i]] for i in diagram.point_region[: len(stops)]]
        return [_in_turn(cell) for cell in cells]

    def borders(self) -> Points:
        """The shore and the lines between regions, as an (n, 2, 2) array of segments."""
        lines = []
        for start, end in np.concatenate([_sides(cell) for cell in self.cells()]):
            # Both of a border's regions list it, in opposite directions.
            if tuple(start) < tuple(end):
                count = int(np.linalg.norm(end - start) / self.extent_m * _PIECES_ACROSS) + 2
                lines.append(_sides(np.linspace(start, end, count))[:-1])
        pieces = np.concatenate(lines)
        shore = np.concatenate(self.land)
        middle = pieces.mean(axis=1)
        pieces = pieces[((shore.min(axis=0) < middle) & (middle < shore.max(axis=0))).all(axis=1)]
        inland = pieces[is_on(self.land, pieces.mean(axis=1))]
        return np.concatenate([inland, *map(_sides, self.land)])

    def plain(self) -> dict[str, Any]:
        """As assets/ground.js reads it."""

        def flat(points: Points) -> list[int]:
            return in_units(points, self.unit_m).ravel().tolist()

        return {
            "unitM": self.unit_m,
            "land": [flat(ring) for ring in self.land],
            "cells": [flat(cell) for cell in self.cells()],
            "stops": flat(self.regions.stops),
            "streets": flat(self.streets),
        }


def _streets_near(places: Points, streets: Points) -> Points:
    """Streets show where the shore is, but a network may reach far beyond the fleet's work."""
    points = streets.mean(axis=1)
    reach_m = _STREET_REACH * np.ptp(places, axis=0).max()
    return points[cKDTree(places).query(points)[0] <= reach_m] if len(points) else points


def _sides(ring: Points) -> Points:
    return np.stack([ring, np.roll(ring, -1, axis=0)], axis=1)


def _in_turn(corners: Points) -> Points:
    east, north = (corners - corners.mean(axis=0)).T
    return corners[np.argsort(np.arctan2(north, east))]
