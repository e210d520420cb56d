"""Travel models: how long it takes to drive from one place to another, and by which way."""

import copy
import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.spatial.distance import cdist

from amod_dispatch.arrays import Bools, Floats, Ints, Point, Points
from amod_dispatch.city.regions import Regions


class StreetGraph(NamedTuple):
    """The streets as a graph to find routes in. Turn restrictions make some appear repeatedly."""

    ends: Points
    seconds: Floats
    """The usual time along each street, both ways. Infinite against a one-way street."""
    nodes: Ints
    """The node at each end. Streets are joined only where they share one."""
    allows_stopping: Bools


class Travel(ABC):
    """A travel model, which gives driving times and routes between points of the map frame."""

    def __init__(self, speed_m_per_s: float) -> None:
        self.speed_m_per_s = speed_m_per_s
        self.speed_factor = 1.0
        """How much faster than usual traffic is now. The dispatcher sets it before each plan."""

    @abstractmethod
    def seconds(self, starts: Points, ends: Points) -> Floats:
        """The driving time from each start to the end in the same row."""

    @abstractmethod
    def seconds_table(self, starts: Points, ends: Points) -> Floats:
        """The driving times from every start (rows) to every end (columns)."""

    @abstractmethod
    def embed(self, points: Points) -> Points:
        """Maps points to coordinates whose L1 distance is near the driving time, for k-d trees."""

    @abstractmethod
    def distance_m(self, start: Point, end: Point) -> float: ...

    def copy(self) -> "Travel":
        """A travel model that shares this one's roads, and has a `speed_factor` of its own."""
        # Roads are indexed at the first query. Querying now lets both models share the index,
        # and keeps that work, which can take longer than a tick, out of the first tick.
        self.embed(np.zeros((1, 2)))
        return copy.copy(self)

    def rough_seconds(self, starts: Points, ends: Points) -> Floats:
        """A quick estimate of each driving time, which looks up no route."""
        offset = np.abs(self.embed(ends - starts))
        return offset[..., 0] + offset[..., 1]

    @property
    def streets(self) -> Points:
        """Both ends of each straight piece of street, where the streets are known."""
        return np.zeros((0, 2, 2))

    @property
    def street_s(self) -> Floats:
        """The usual time along each of `streets`, both ways. Infinite against a one-way street."""
        return np.zeros((0, 2))

    @property
    def kerbs(self) -> Points:
        """Those of `streets` on which a vehicle may stop."""
        return self.streets

    def street_graph(self) -> StreetGraph:
        return StreetGraph(self.streets, self.street_s, np.zeros((0, 2), int), np.zeros(0, bool))

    def route(self, start: Point, end: Point) -> Points:
        """The corners of the line that a vehicle follows from `start` to `end`."""
        return np.array([start, end])

    def onto_streets(self, points: Points) -> Points:
        """Moves each point to the nearest place that a vehicle can drive to and stop at."""
        return points

    def nearest_junctions(self, points: Points) -> Points:
        """The nearer end of the nearest street that allows stopping, where streets are known."""
        return points

    def allows_stopping(self, points: Points) -> Bools:
        """Whether the street nearest to each point is one to stop on, unlike a motorway."""
        return np.ones(len(points), dtype=bool)

    def stopping_places(self, points: Points) -> Points:
        """Moves the points that do not allow stopping to the nearest places that do."""
        places, is_barred = points.copy(), ~self.allows_stopping(points)
        if is_barred.any():
            places[is_barred] = self.onto_streets(points[is_barred])
        return places

    def pull_over(self, points: Points) -> Points:
        """Where a vehicle at each point can first stop: there, or beyond the end of a motorway."""
        return points

    def regions(self, stops: Points) -> Regions:
        return Regions(stops)


class StreetGrid(Travel):
    """The travel model without roads: L1 distance on a grid `angle_deg` clockwise from north."""

    def __init__(self, speed_m_per_s: float, angle_deg: float = 0.0) -> None:
        super().__init__(speed_m_per_s)
        self._sin = math.sin(math.radians(angle_deg))
        self._cos = math.cos(math.radians(angle_deg))

    def seconds(self, starts: Points, ends: Points) -> Floats:
        return self.rough_seconds(starts, ends)

    def seconds_table(self, starts: Points, ends: Points) -> Floats:
        return cdist(self.embed(starts), self.embed(ends), "cityblock")

    def embed(self, points: Points) -> Points:
        # As complex numbers, the points are rotated by one multiplication.
        turned = np.ascontiguousarray(points, float).view(complex) * complex(self._cos, self._sin)
        return turned.view(float) / (self.speed_m_per_s * self.speed_factor)

    def distance_m(self, start: Point, end: Point) -> float:
        east, north = end[0] - start[0], end[1] - start[1]
        across = east * self._cos - north * self._sin
        along = east * self._sin + north * self._cos
        return abs(across) + abs(along)


def hourly_factor(by_hour: Sequence[float], time_s: float) -> float:
    """The speed factor at a time of day, interpolated between the middles of the 24 hours."""
    if not by_hour:
        return 1.0
    hour, part = divmod(time_s / 3600 - 0.5, 1)
    before, after = by_hour[int(hour) % 24], by_hour[int(hour + 1) % 24]
    return before + (after - before) * part
