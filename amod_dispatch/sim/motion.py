"""The interface for moving simulated vehicles, and its simplest form: driving in straight lines."""

import math
import struct
from collections.abc import Callable
from typing import Protocol

import numpy as np

from amod_dispatch.arrays import Floats, Point, Points
from amod_dispatch.city.travel import Travel
from amod_dispatch.record.recorder import Leg, LegLog

Expect = Callable[[float], None]
"""A callback that is given the time of an arrival, as soon as that is known."""

# A drive's start, end and their times. Packing is three times as quick as assigning to a row.
_LINE = struct.Struct("6d")


class Motion(Protocol):
    heading_rad: Floats

    def positions(self, now_s: float) -> Points: ...

    def drive(self, vehicle: int, goal: Point, ride_id: str, now_s: float, expect: Expect) -> None:
        """Sends the vehicle to `goal`, unless it is already on its way there."""

    def stop(self, vehicle: int, now_s: float, ride_id: str = "") -> Point:
        """Stops the vehicle, and returns where. `ride_id` stays aboard while it pulls over."""

    def may_stop(self, vehicle: int, now_s: float) -> bool:
        """Whether a rider could get out where the vehicle is now."""

    def stop_all(self, now_s: float) -> None:
        """Stops every vehicle, at the end of the run."""


class LineMotion:
    def __init__(
        self,
        ids: list[str],
        starts: Points,
        travel: Travel,
        legs: LegLog,
        slowness: Callable[[float], float],
    ) -> None:
        """Parks vehicles at `starts`. `slowness(start_s)` multiplies a drive's usual time."""
        self._slowness = slowness
        self._ids = ids
        self._travel = travel
        self._legs = legs
        self._parked_at: list[Point] = [(x, y) for x, y in starts.tolist()]
        self._driving: dict[int, Leg] = {}
        # Each vehicle's drive or parking place as an array row, to locate the whole fleet at once.
        self._lines = np.ones((len(ids), 6))
        self._lines[:, :5] = np.column_stack([starts, starts, np.zeros(len(ids))])
        self._line_bytes = self._lines.data
        self.heading_rad: Floats = np.zeros(len(ids))

    def positions(self, now_s: float) -> Points:
        x0, y0, x1, y1, start_s, end_s = self._lines.T
        share = np.minimum((now_s - start_s) / (end_s - start_s), 1)
        positions = np.empty((len(share), 2))
        positions[:, 0], positions[:, 1] = x0 + (x1 - x0) * share, y0 + (y1 - y0) * share
        return positions

    def drive(self, vehicle: int, goal: Point, ride_id: str, now_s: float, expect: Expect) -> None:
        leg = self._driving.get(vehicle)
        if leg and (leg.end, leg.ride_id) == (goal, ride_id):
            expect(leg.end_s)
            return
        start = self._end_leg(vehicle, now_s) if leg else self._parked_at[vehicle]
        distance_m, end_s = self._set_off(vehicle, start, goal, now_s)
        if end_s > now_s:
            leg = Leg(self._ids[vehicle], now_s, end_s, start, goal, distance_m, ride_id)
            self._driving[vehicle] = leg
        expect(end_s)

    def stop(self, vehicle: int, now_s: float, ride_id: str = "") -> Point:
        return self._end_leg(vehicle, now_s)

    def may_stop(self, vehicle: int, now_s: float) -> bool:
        return True

    def stop_all(self, now_s: float) -> None:
        for vehicle in list(self._driving):
            self._end_leg(vehicle, now_s)

    def _end_leg(self, vehicle: int, now_s: float) -> Point:
        """Records the vehicle's drive as far as it has got, and returns that place."""
        leg = self._driving.pop(vehicle, None)
        if leg:
            if now_s < leg.end_s:
                end, distance_m = self._progress(vehicle, leg, now_s)
                leg = Leg(
                    leg.vehicle_id, leg.start_s, now_s, leg.start, end, distance_m, leg.ride_id
                )
            if leg.distance_m:
                self._legs.append(leg)
            self._park(vehicle, leg.end)
        return self._parked_at[vehicle]

    def _set_off(
        self, vehicle: int, start: Point, goal: Point, now_s: float
    ) -> tuple[float, float]:
        """Starts a drive, and returns its length and its time of arrival."""
        distance_m = self._travel.distance_m(start, goal)
        end_s = now_s + distance_m * (self._slowness(now_s) / self._travel.speed_m_per_s)
        self._follow_line(vehicle, start, goal, now_s, end_s)
        return distance_m, end_s

    def _progress(self, vehicle: int, leg: Leg, now_s: float) -> tuple[Point, float]:
        """Where a driving vehicle has got to, and how far it has come."""
        share = (now_s - leg.start_s) / (leg.end_s - leg.start_s)
        (x0, y0), (x1, y1) = leg.start, leg.end
        return (x0 + (x1 - x0) * share, y0 + (y1 - y0) * share), leg.distance_m * share

    def _park(self, vehicle: int, place: Point) -> None:
        self._parked_at[vehicle] = place
        _LINE.pack_into(self._line_bytes, vehicle * _LINE.size, *place, *place, 0.0, 1.0)

    def _follow_line(
        self, vehicle: int, start: Point, end: Point, start_s: float, end_s: float
    ) -> None:
        if end_s > start_s:
            _LINE.pack_into(self._line_bytes, vehicle * _LINE.size, *start, *end, start_s, end_s)
            self.heading_rad[vehicle] = math.atan2(end[1] - start[1], end[0] - start[0])
