"""Vehicles that follow the streets, one straight piece after another."""

from bisect import bisect_left, bisect_right
from functools import cached_property

import numpy as np

from amod_dispatch.arrays import Point, Points, true_rows
from amod_dispatch.city.roads.places import Places
from amod_dispatch.city.roads.routes import Route
from amod_dispatch.city.roads.travel import RoadTravel
from amod_dispatch.record.recorder import Leg
from amod_dispatch.sim.motion import Expect, LineMotion


class RoadMotion(LineMotion):
    _travel: RoadTravel

    def positions(self, now_s: float) -> Points:
        for vehicle in true_rows(self._lines[:, 5] <= now_s).tolist():
            if route := self._routes.get(vehicle):
                time_s = route.time_s.data  # Its items are quicker to read than the array's.
                ahead = bisect_right(time_s, now_s)
                if ahead == len(time_s):  # It has pulled over, and has had no order since.
                    ahead = bisect_left(time_s, time_s[-1])
                start, end = route.corners[ahead - 1 : ahead + 1].tolist()
                self._follow_line(vehicle, start, end, time_s[ahead - 1], time_s[ahead])
        return super().positions(now_s)

    def drive(self, vehicle: int, goal: Point, ride_id: str, now_s: float, expect: Expect) -> None:
        self._known_places[vehicle] = self._known_place(vehicle, now_s)
        super().drive(vehicle, goal, ride_id, now_s, expect)

    def stop(self, vehicle: int, now_s: float, ride_id: str = "") -> Point:
        """Stops the vehicle, or sends it to the first place where it may, and returns where."""
        place = self._known_place(vehicle, now_s)
        if place is None or self._allows_stopping(place):
            return super().stop(vehicle, now_s)
        ((x, y),) = self._travel.network.next_kerbs(place).tolist()
        self.drive(vehicle, (x, y), ride_id, now_s, lambda _: None)
        return x, y

    def may_stop(self, vehicle: int, now_s: float) -> bool:
        place = self._known_place(vehicle, now_s)
        return place is None or self._allows_stopping(place)

    @cached_property
    def _routes(self) -> dict[int, Route]:
        """Each driving vehicle's route, with the times of day at which it passes the corners."""
        return {}

    @cached_property
    def _known_places(self) -> dict[int, Places | None]:
        """Each vehicle's `_known_place` when it was last given a goal."""
        return {}

    def _known_place(self, vehicle: int, now_s: float) -> Places | None:
        """A driving vehicle's place on the streets, where its position alone would not tell that.

        It may be in a tunnel beneath another street, or part of the way through a restricted turn.
        """
        network, route = self._travel.network, self._routes.get(vehicle)
        if route is None or network.is_plain or now_s >= route.time_s[-1]:
            return None
        piece = bisect_right(route.time_s.data, now_s) - 1
        if not 0 < piece < len(route.nodes):
            return None
        point, _ = self._progress(vehicle, self._driving[vehicle], now_s)
        return network.snap_to_edge(point, *route.nodes[piece - 1 : piece + 1])

    def _allows_stopping(self, place: Places) -> bool:
        return self._travel.network.allows_stopping[place["segment"]].item()

    def _set_off(
        self, vehicle: int, start: Point, goal: Point, now_s: float
    ) -> tuple[float, float]:
        route = self._travel.timed_route(start, goal, self._known_places[vehicle])
        time_s = now_s + route.time_s * self._slowness(now_s)
        if (end_s := time_s.item(-1)) > now_s:
            self._routes[vehicle] = route._replace(time_s=time_s)
            self._lines[vehicle, 4:] = now_s - 1, now_s
        return route.distance_m.item(-1), end_s

    def _progress(self, vehicle: int, leg: Leg, now_s: float) -> tuple[Point, float]:
        corners, time_s, distances_m, _ = self._routes[vehicle]
        x, y, distance_m = (
            float(np.interp(now_s, time_s, values)) for values in (*corners.T, distances_m)
        )
        return (x, y), distance_m

    def _park(self, vehicle: int, place: Point) -> None:
        del self._routes[vehicle]
        super()._park(vehicle, place)
