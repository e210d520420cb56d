"""Learns how much faster or slower the fleet drives than the travel model says.

A trip is timed on the vehicle's own clock, from boarding to arrival. The correction is the median
over recent trips, so stalls, detours and wrong stamps do not move it while they are a minority.
"""

from collections.abc import Sequence

import numpy as np

from amod_dispatch.arrays import Floats
from amod_dispatch.city.travel import Travel, hourly_factor
from amod_dispatch.dispatch.rides import Ride
from amod_dispatch.protocol import ARRIVED, BOARDED, DROPOFF, Event

_FEWEST_TRIPS, _MOST_TRIPS = 5, 1000
_MEMORY_S = 3600.0
_ALWAYS_REMEMBERED = 25
"""How many of the latest trips count, however old they are."""
_BATCH_SHARE = 0.05
"""The estimate is updated once the new trips exceed this share of the remembered ones."""
_TOLERANCE = 0.02
"""The travel model is not corrected while its speeds are within this share of the fleet's."""
_LIMITS = 0.1, 10.0


class SpeedEstimator:
    def __init__(self, travel: Travel, speed_by_hour: Sequence[float]) -> None:
        self._travel = travel
        self._speed_by_hour = speed_by_hour
        self._new_trips: list[tuple[float, ...]] = []
        self._trips: Floats = np.zeros((0, 3))
        """A row for each trip: when it ended, how long the model gives it, and how long it took."""
        self.factor = 1.0
        """How many times as fast as the model the fleet has been driving."""

    def handle_event(self, ride: Ride, event: Event, now_s: float) -> None:
        """Times a ride by one of its events, which the ledger has already recorded."""
        if ride.carrier != event.vehicle_id or ride.leg != (goal := event.goal).leg:
            return
        if event.kind is BOARDED:
            ride.boarded_stamp_s = event.time_s
        elif event.kind is ARRIVED and goal.kind is DROPOFF:
            taken_s, ride.boarded_stamp_s = event.time_s - ride.boarded_stamp_s, np.nan
            if not ride.exit_at and 0 < taken_s < np.inf:
                self._new_trips.append((now_s, taken_s, *ride.position, *ride.request.destination))

    def speed_factor(self, now_s: float, time_of_day_s: float) -> float:
        """The speed factor that is usual at this hour, corrected by the trips timed so far."""
        if len(self._new_trips) > _BATCH_SHARE * len(self._trips):
            self._remember(np.array(self._new_trips), time_of_day_s - now_s)
            self._new_trips.clear()
            recent = (self._trips[:, 0] > now_s - _MEMORY_S).sum()
            self._trips = self._trips[-np.clip(recent, _ALWAYS_REMEMBERED, _MOST_TRIPS) :]
            if len(self._trips) >= _FEWEST_TRIPS:
                self.factor = _usual_ratio(*self._trips[:, 1:].T)
        return hourly_factor(self._speed_by_hour, time_of_day_s) * self.factor

    def _remember(self, new_trips: Floats, to_time_of_day_s: float) -> None:
        ended_s, taken_s = new_trips[:, :2].T
        model_s = (
            self._travel.seconds(new_trips[:, 2:4], new_trips[:, 4:]) * self._travel.speed_factor
        )
        if self._speed_by_hour:
            began_s = (ended_s - taken_s + to_time_of_day_s).tolist()
            model_s /= [hourly_factor(self._speed_by_hour, time_s) for time_s in began_s]
        trips = np.column_stack([ended_s, model_s, taken_s])
        self._trips = np.concatenate([self._trips, trips[model_s > 0]])


def _usual_ratio(model_s: Floats, taken_s: Floats) -> float:
    ratio = float(np.median(model_s / taken_s))
    return 1.0 if abs(ratio - 1) < _TOLERANCE else float(np.clip(ratio, *_LIMITS))
