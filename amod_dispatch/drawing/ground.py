"""What lies under the fleet on a map: land, regions and streets."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.spatial import Voronoi, cKDTree

from amod_dispatch.arrays import Points, as_points
from amod_dispatch.city.polygons import is_inside, sides
from amod_dispatch.city.regions import Regions
from amod_dispatch.drawing.land import outline
from amod_dispatch.io.json_arrays import in_units

_UNITS_ACROSS = 20_000
_PIECES_ACROSS = 150
_STREET_REACH = 0.08
_MOST_REGIONS = 80


@dataclass(frozen=True)
class Ground:
    land: list[Points]
    """The shore, as closed rings. A ring inside another is a hole."""
    regions: Regions
    streets: Points

    @classmethod
    def around(cls, places: Points, stops: Points, streets: Points | None = None) -> "Ground":
        """Makes a map's background around trips' ends. Without stops, it picks its own regions."""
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
        """The length to which a page's positions are rounded, too small for anyone to see."""
        return self.extent_m / _UNITS_ACROSS

    def cells(self) -> list[Points]:
        """Each region's polygon, not cut to the land."""
        stops = self.regions.stops
        corners = np.array([[-1, -1], [-1, 1], [1, 1], [1, -1]])
        far = stops.mean(axis=0) + 10 * (self.extent_m + np.ptp(stops, axis=0).max()) * corners
        diagram = Voronoi(np.concatenate([stops, far]))
        cells = [diagram.vertices[diagram.regions[i]] for i in diagram.point_region[: len(stops)]]
        return [_anticlockwise(cell) for cell in cells]

    def borders(self) -> Points:
        """The shore and the lines between regions, as an (n, 2, 2) array of segments."""
        lines = []
        for start, end in np.concatenate([sides(cell) for cell in self.cells()]):
            # Both of a border's regions list it, in opposite directions.
            if tuple(start) < tuple(end):
                count = int(np.linalg.norm(end - start) / self.extent_m * _PIECES_ACROSS) + 2
                lines.append(sides(np.linspace(start, end, count))[:-1])
        pieces = np.concatenate(lines)
        middle, corners = pieces.mean(axis=1), np.concatenate(self.land)
        pieces = pieces[((corners.min(axis=0) < middle) & (middle < corners.max(axis=0))).all(1)]
        shore = np.concatenate([sides(ring) for ring in self.land])
        inland = pieces[[is_inside(shore, middle) for middle in pieces.mean(axis=1)]]
        return np.concatenate([inland, shore])

    def to_dict(self) -> dict[str, Any]:
        """The map's background as JSON data, in the form that pages/assets/ground.js reads."""
        unit_m = self.unit_m
        return {
            "unitM": unit_m,
            "land": [in_units(ring, unit_m) for ring in self.land],
            "cells": [in_units(cell, unit_m) for cell in self.cells()],
            "stops": in_units(self.regions.stops, unit_m),
            "streets": in_units(self.streets, unit_m),
        }


def _streets_near(places: Points, streets: Points) -> Points:
    """The middles of the streets near trips' ends. A network may reach far beyond the fleet."""
    points = streets.mean(axis=1)
    reach_m = _STREET_REACH * np.ptp(places, axis=0).max()
    return points[cKDTree(places).query(points)[0] <= reach_m] if len(points) else points


def _anticlockwise(corners: Points) -> Points:
    east, north = (corners - corners.mean(axis=0)).T
    return corners[np.argsort(np.arctan2(north, east))]
