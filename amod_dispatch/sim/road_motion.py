"""Vehicles that follow the streets, one straight piece after another."""

from functools import cached_property

import numpy as np

from amod_dispatch.arrays import Floats, Point, Points
from amod_dispatch.city.roads.travel import RoadTravel
from amod_dispatch.record.recorder import Leg
from amod_dispatch.sim.motion import LineMotion


class RoadMotion(LineMotion):
    _travel: RoadTravel

    def positions(self, now_s: float) -> Points:
        for vehicle, (corners, time_s) in self._routes.items():
            if self._lines[vehicle, 5] <= now_s < time_s[-1]:
                ahead = time_s.searchsorted(now_s, side="right")
                self._follow_line(
                    vehicle, *corners[ahead - 1 : ahead + 1], *time_s[ahead - 1 : ahead + 1]
                )
        return super().positions(now_s)

    @cached_property
    def _routes(self) -> dict[int, tuple[Points, Floats]]:
        """The corners of each driving vehicle's route, and when it passes them."""
        return {}

    def _set_off(
        self, vehicle: int, start: Point, goal: Point, now_s: float
    ) -> tuple[float, float]:
        corners, usual_s = self._travel.timed_route(start, goal)
        time_s = now_s + usual_s * self._slowness(now_s)
        if time_s[-1] > now_s:
            self._routes[vehicle] = corners, time_s
            self._lines[vehicle, 4:] = now_s - 1, now_s
        return float(_distances_m(corners)[-1]), float(time_s[-1])

    def _progress(self, vehicle: int, leg: Leg, now_s: float) -> tuple[Point, float]:
        corners, time_s = self._routes[vehicle]
        x, y, distance_m = (
            float(np.interp(now_s, time_s, values))
            for values in (*corners.T, _distances_m(corners))
        )
        return (x, y), distance_m

    def _park(self, vehicle: int, place: Point) -> None:
        del self._routes[vehicle]
        super()._park(vehicle, place)


def _distances_m(corners: Points) -> Floats:
    return np.hstack([0, np.hypot(*np.diff(corners, axis=0).T).cumsum()])
