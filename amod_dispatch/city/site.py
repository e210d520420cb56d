"""What the dispatcher knows of the place: its travel model, stops and service area."""

import math
from collections.abc import Collection
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from scipy.spatial import cKDTree

from amod_dispatch.arrays import Bools, Floats, Point, Points, as_points
from amod_dispatch.city.polygons import is_inside, sides
from amod_dispatch.city.travel import Travel

_KERB_M = 3.0
"""A vehicle this near a street is taken to be parked on it, and not in a tunnel beneath."""


@dataclass(frozen=True)
class Site:
    travel: Travel
    stops: Points = field(default_factory=lambda: as_points([]))
    outline: Points = field(default_factory=lambda: as_points([]))
    """The service area: a polygon, two opposite corners, or nothing for no limit."""
    headings_rad: dict[Point, float] = field(default_factory=dict)
    """The way that a vehicle should face, at each stop or berth that has a heading."""
    stops_for: str = "handoffs"
    """The setting that says what may happen only at stops: handoffs, waiting or pickups."""
    berths: dict[Point, tuple[Point, ...]] = field(default_factory=dict)
    """Where vehicles may stand, at each stop that has room for several. The first is the stop."""

    @property
    def waits_at_stops(self) -> bool:
        return len(self.stops) > 0 and self.stops_for != "handoffs"

    @property
    def boards_at_stops(self) -> bool:
        return self.stops_for == "pickups"

    def serves(self, point: Point) -> bool:
        if not len(self.outline):
            return True
        if len(self.outline) == 2:
            low, high = np.sort(self.outline, axis=0)
            return bool(np.all((low <= point) & (point <= high)))
        return is_inside(sides(self.outline), point)

    @cached_property
    def has_kerbs(self) -> bool:
        """Whether riders must walk to a stop or a road to board, rather than board anywhere."""
        return self.boards_at_stops or len(self.travel.streets) > 0

    def kerbs(self, points: Points) -> Points:
        """The places at which riders from the given points board: the nearest stop or road."""
        if self.boards_at_stops:
            return self.nearest_stops(points)
        return self.travel.onto_streets(points)

    def boarding_places(self, points: Points) -> Points:
        """Where live requests are served: at stops, or where they ask if stopping is allowed."""
        if self.boards_at_stops:
            return self.nearest_stops(points)
        return self.travel.stopping_places(points)

    def handoff_places(self, points: Points) -> Points:
        """Where riders change vehicle: at the nearest stops, or else wherever one may stop."""
        if len(self.stops):
            return self.nearest_stops(points)
        return self.travel.stopping_places(points)

    def walk_m(self, point: Point) -> float:
        return math.dist(point, self.kerbs(np.array([point]))[0]) if self.has_kerbs else 0.0

    def nearest_stops(self, points: Points) -> Points:
        return self.stops[self._stop_tree.query(points)[1]]

    def quickest_stops(self, points: Points) -> Points:
        """For each point, the stop that is quickest to drive to, among its few nearest."""
        near = self._stops_near(points)
        quickest = self.travel.seconds(points[:, None], near).argmin(axis=1)
        return near[np.arange(len(points)), quickest]

    def place_to_stop(self, near: Point, avoiding: Collection[Point] = ()) -> Point:
        """The quickest stop from `near` that is not in `avoiding`, or else where to pull over."""
        here = np.array([near])
        places = self.travel.pull_over(here)
        if len(self.stops):
            (stops,) = self._stops_near(here)
            order = self.travel.seconds(here, stops).argsort(kind="stable")
            places = np.vstack([stops[order], places])
        return next(((x, y) for x, y in places.tolist() if (x, y) not in avoiding), near)

    def must_move_on(self, positions: Points) -> Bools:
        """Whether each vehicle is on a street where it may not wait, such as a motorway."""
        is_barred = ~self.travel.allows_stopping(positions)
        if is_barred.any():
            offset = self.travel.onto_streets(positions[is_barred]) - positions[is_barred]
            is_barred[is_barred] = np.linalg.norm(offset, axis=1) > _KERB_M
        return is_barred

    def distance_to_berth_m(self, points: Points) -> Floats:
        """The straight distance from each point to the nearest stop or berth."""
        return self._berth_tree.query(points)[0]

    @cached_property
    def stop_by_berth(self) -> dict[Point, Point]:
        return {berth: stop for stop, berths in self.berths.items() for berth in berths}

    def _stops_near(self, points: Points) -> Points:
        return self.stops[self._stop_tree.query(points, range(1, min(len(self.stops), 8) + 1))[1]]

    @cached_property
    def _berth_tree(self) -> cKDTree:
        return cKDTree(np.vstack([self.stops, as_points(list(self.stop_by_berth))]))

    @cached_property
    def _stop_tree(self) -> cKDTree:
        return cKDTree(self.stops)
