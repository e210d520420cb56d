"""Divides the service area into regions, each around one stop."""

from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np
from scipy.spatial import cKDTree
from scipy.spatial.distance import cdist

from amod_dispatch.arrays import Floats, Ints, Points
from amod_dispatch.city.clusters import cluster_centres
from amod_dispatch.city.tiles import RANKED, Tiles

if TYPE_CHECKING:
    import networkx as nx

_FEW_PAIRS = 2000  # Up to this many of a point and a stop, trying all is quicker than the k-d tree.
_MANY_POINTS = 250  # From this many, the tiles are quicker than the k-d tree.


class Regions:
    """A partition of the map, in which every point belongs to the region of its nearest stop."""

    def __init__(self, stops: Points) -> None:
        self.stops: Points = np.unique(stops, axis=0)
        self._tree = cKDTree(self.stops)

    @classmethod
    def around(cls, places: Points, count: int, stops: Points | None = None) -> "Regions":
        """Makes at most `count` regions, which are smaller where `places` are dense.

        Each stop is one of `stops`, or else of `places`: the middle of a region may be in a river.
        """
        sites = stops if stops is not None and len(stops) else places
        return cls(sites[cKDTree(sites).query(cluster_centres(places, count))[1]])

    def __len__(self) -> int:
        return len(self.stops)

    def locate(self, points: Points) -> Ints:
        if self._are_few(points):
            return cdist(points, self.stops).argmin(axis=1)
        if _are_many(points):
            return self._tiles.nearest(points, 1)[:, 0]
        return self._tree.query(points)[1].astype(np.int64)

    def nearest(self, points: Points, count: int) -> tuple[Floats, Ints]:
        """The distances in metres to each point's nearest stops, and their regions."""
        count = min(count, len(self))
        if self._are_few(points):
            table_m = cdist(points, self.stops)
            return np.sort(table_m)[:, :count], table_m.argsort(kind="stable")[:, :count]
        if not _are_many(points) or count > RANKED:
            return self._tree.query(points, range(1, count + 1))
        region = self._tiles.nearest(points, count)
        (x, y), (stop_x, stop_y) = points.T[..., None], self.stops.T
        return np.sqrt((stop_x[region] - x) ** 2 + (stop_y[region] - y) ** 2), region

    @cached_property
    def neighbours(self) -> Ints:
        """The pairs of regions, lower first, with no third stop as near the midpoint of theirs.

        This is the Gabriel graph. It is always connected, even with stops in a line, and has
        none of a Delaunay triangulation's long edges around the outside.
        """
        first, second = np.triu_indices(len(self), k=1)
        midway = (self.stops[first] + self.stops[second]) / 2
        radius_m = np.linalg.norm(self.stops[first] - midway, axis=1)
        third_nearest_m = self._tree.query(midway, k=3)[0][:, 2]
        joined = third_nearest_m > radius_m * (1 + 1e-9)
        return np.column_stack([first[joined], second[joined]])

    @cached_property
    def graph(self) -> "nx.Graph":
        """The graph that joins the `neighbours`."""
        import networkx as nx  # Most runs need not wait for this.

        graph = nx.empty_graph(len(self))
        graph.add_edges_from(self.neighbours.tolist())
        return graph

    def _are_few(self, points: Points) -> bool:
        return np.ndim(points) == 2 and len(points) * len(self) <= _FEW_PAIRS

    @cached_property
    def _tiles(self) -> Tiles:
        return Tiles(self._tree)


def _are_many(points: Points) -> bool:
    return isinstance(points, np.ndarray) and points.ndim == 2 and len(points) >= _MANY_POINTS


def lattice(corners: Points, count: int = 2500) -> Points:
    """About `count` evenly spaced points that fill the box between two corners."""
    extent_m = np.abs(corners[1] - corners[0])
    spacing_m = max(np.sqrt(extent_m.prod() / count), extent_m.max() / count) or 1.0
    xs, ys = (
        np.linspace(corners[0, axis], corners[1, axis], int(extent_m[axis] / spacing_m) + 1)
        for axis in (0, 1)
    )
    return np.stack(np.meshgrid(xs, ys), axis=-1).reshape(-1, 2)
