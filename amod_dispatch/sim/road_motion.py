"""Vehicles that follow the streets, one straight piece after another."""

import math
from bisect import bisect_left, bisect_right
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple

import numpy as np

from amod_dispatch.arrays import Point, Points
from amod_dispatch.city.roads.places import Places
from amod_dispatch.city.roads.travel import RoadTravel
from amod_dispatch.record.recorder import Leg
from amod_dispatch.sim.motion import Expect, LineMotion


class _Drive(NamedTuple):
    """A `Route` that is being driven, as lists, whose items are quicker to read than an array's."""

    corners: list[Point]
    time_s: list[float]
    """The time of day at each corner."""
    distance_m: list[float]
    nodes: list[int]


class RoadMotion(LineMotion):
    _travel: RoadTravel

    def positions(self, now_s: float) -> Points:
        for vehicle in np.flatnonzero(self._lines[:, 5] <= now_s).tolist():
            if drive := self._drives.get(vehicle):
                corners, time_s, _, _ = drive
                ahead = bisect_right(time_s, now_s)
                if ahead == len(time_s):  # It has pulled over, and has had no order since.
                    ahead = bisect_left(time_s, time_s[-1])
                self._follow_line(
                    vehicle, corners[ahead - 1], corners[ahead], time_s[ahead - 1], time_s[ahead]
                )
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
    def _drives(self) -> dict[int, _Drive]:
        return {}

    @cached_property
    def _known_places(self) -> dict[int, Places | None]:
        """Each vehicle's `_known_place` when it was last given a goal."""
        return {}

    def _known_place(self, vehicle: int, now_s: float) -> Places | None:
        """A driving vehicle's place on the streets, where its position alone would not tell that.

        It may be in a tunnel beneath another street, or part of the way through a restricted turn.
        """
        network, drive = self._travel.network, self._drives.get(vehicle)
        if drive is None or now_s >= drive.time_s[-1] or network.is_plain:
            return None
        piece = bisect_right(drive.time_s, now_s) - 1
        if not 0 < piece < len(drive.nodes):
            return None
        point, _ = self._progress(vehicle, self._driving[vehicle], now_s)
        return network.snap_to_edge(point, *drive.nodes[piece - 1 : piece + 1])

    def _allows_stopping(self, place: Places) -> bool:
        return self._travel.network.allows_stopping[place["segment"]].item()

    def _set_off(
        self, vehicle: int, start: Point, goal: Point, now_s: float
    ) -> tuple[float, float]:
        route = self._travel.timed_route(start, goal, self._known_places[vehicle])
        corners = list(zip(*route.corners.T.tolist(), strict=True))
        time_s = (now_s + route.time_s * self._slowness(now_s)).tolist()
        distance_m = [0.0, *accumulate(map(math.dist, corners, corners[1:]))]
        if time_s[-1] > now_s:
            self._drives[vehicle] = _Drive(corners, time_s, distance_m, route.nodes)
            self._lines[vehicle, 4:] = now_s - 1, now_s
        return distance_m[-1], time_s[-1]

    def _progress(self, vehicle: int, leg: Leg, now_s: float) -> tuple[Point, float]:
        corners, time_s, distance_m, _ = self._drives[vehicle]
        ahead = bisect_right(time_s, now_s)
        share = (now_s - time_s[ahead - 1]) / (time_s[ahead] - time_s[ahead - 1])
        (x0, y0), (x1, y1) = corners[ahead - 1 : ahead + 1]
        behind_m, ahead_m = distance_m[ahead - 1 : ahead + 1]
        point = x0 + (x1 - x0) * share, y0 + (y1 - y0) * share
        return point, behind_m + (ahead_m - behind_m) * share

    def _park(self, vehicle: int, place: Point) -> None:
        del self._drives[vehicle]
        super()._park(vehicle, place)
