"""Lets SUMO move the fleet, a second at a time, and records the legs that it drives."""

import logging
import math
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import numpy as np

from amod_dispatch.arrays import Floats, Point, Points
from amod_dispatch.city.travel import Travel
from amod_dispatch.demand.trips import Trips
from amod_dispatch.errors import RunError, located
from amod_dispatch.record.recorder import Leg, LegLog
from amod_dispatch.settings import Settings
from amod_dispatch.sim.event_queue import EventQueue
from amod_dispatch.sim.motion import Expect
from amod_dispatch.sim.sumo.files import WARM_UP_S, parked_taxi, taxi_type, write_city, write_routes
from amod_dispatch.sim.sumo.kerbs import KerbMap
from amod_dispatch.sim.sumo.process import SumoProcess
from amod_dispatch.sim.sumo.taxi import FOREVER_S, Taxi

# TraCI's numbers for the lists of vehicles that did these things in the last step.
_PARKED, _TELEPORTED, _REMOVED = 0x69, 0x76, 0x7A


class _Order(NamedTuple):
    time_s: float
    ride_id: str
    goal: Point | None = None
    """Where the taxi is to drive, or None for it to pull over."""
    expect: Expect | None = None


class SumoMotion:
    def __init__(
        self,
        ids: list[str],
        starts: Points,
        travel: Travel,
        legs: LegLog,
        slowness: Callable[[float], float],
        queue: EventQueue,
        trips: Trips,
        settings: Settings,
    ) -> None:
        self._legs = legs
        self._slowness = slowness
        self._queue = queue
        self._kerbs = kerbs = KerbMap(travel)
        self._sumo = sumo = SumoProcess()
        spots = kerbs.spots(starts)
        fleet = map(partial(parked_taxi, duration=FOREVER_S), ids, spots)
        write_routes(sumo.folder / "fleet.xml", [taxi_type({}), *fleet])
        with located(settings.roads):
            options = write_city(sumo.folder, kerbs, settings, trips, queue.now_s)
            self._traci = sumo.connect(options)
        self._taxis = [Taxi(*taxi, self._traci, kerbs) for taxi in zip(ids, spots, strict=True)]
        self._index = {vehicle_id: index for index, vehicle_id in enumerate(ids)}
        self._places: list[Point] = [(x, y) for x, y in starts.tolist()]
        self.heading_rad: Floats = np.array([kerbs.pose(s.edge, s.along_m)[1] for s in spots])
        self._waiting: dict[int, _Order] = {}
        """Each vehicle's order to drive or to pull over, until it has been sent to SUMO."""
        self._driving: dict[int, tuple[Leg, _Order]] = {}
        self.teleports = 0
        """How often SUMO lifted a taxi out of a jam, or had to put one back on the streets."""

        self._start_s, self._steps = queue.now_s, -WARM_UP_S
        with sumo.explaining_failure():
            self._traci.simulation.subscribe([_PARKED, _TELEPORTED, _REMOVED])
            while self._steps < 0:
                self._step()
        queue.at(self._time_s + 1, self._advance)

    def positions(self, now_s: float) -> Points:
        with self._sumo.explaining_failure():
            for vehicle in self._driving:
                self._locate(vehicle)
        return np.array(self._places)

    def drive(self, vehicle: int, goal: Point, ride_id: str, now_s: float, expect: Expect) -> None:
        self._waiting.pop(vehicle, None)
        order = _Order(now_s, ride_id, goal, expect)
        leg, before = self._driving.get(vehicle, (None, None))
        if leg and before and (before.goal, before.ride_id) == (goal, ride_id):
            self._driving[vehicle] = leg, order
        elif not leg and goal == self._places[vehicle]:
            expect(now_s)
        else:
            self._waiting[vehicle] = order

    def stop(self, vehicle: int, now_s: float, ride_id: str = "") -> Point:
        self._waiting.pop(vehicle, None)
        if vehicle in self._driving:
            leg, order = self._driving[vehicle]
            if leg.ride_id != ride_id:
                with self._sumo.explaining_failure():
                    self._end_leg(vehicle)
                self._begin_leg(vehicle, leg.end, order._replace(ride_id=ride_id))
            self._waiting[vehicle] = _Order(now_s, ride_id)
        return self._places[vehicle]

    def may_stop(self, vehicle: int, now_s: float) -> bool:
        return True

    def stop_all(self, now_s: float) -> None:
        # The results so far are kept even if SUMO has died.
        if self._sumo.close.alive:
            with suppress(RunError), self._sumo.explaining_failure():
                for vehicle in list(self._driving):
                    self._end_leg(vehicle)
                self._traci.close()
            self._driving.clear()
            self._sumo.close()
            if self.teleports:
                logging.getLogger(__name__).warning(
                    "Taxis that SUMO teleported out of a jam: %d", self.teleports
                )

    @property
    def _time_s(self) -> float:
        """The scenario's time that SUMO has simulated up to."""
        return self._start_s + self._steps

    def _advance(self) -> None:
        with self._sumo.explaining_failure():
            for vehicle, order in list(self._waiting.items()):
                if order.time_s <= self._time_s and self._taxis[vehicle].can_turn():
                    self._send_order(vehicle, self._waiting.pop(vehicle))
            self._step()
        self._queue.at(self._time_s + 1, self._advance)

    def _send_order(self, vehicle: int, order: _Order) -> None:
        taxi = self._taxis[vehicle]
        if vehicle in self._driving:
            self._end_leg(vehicle)
        if order.goal is None:
            if not taxi.is_parked:
                taxi.head_for(None, 1.0)
                end, _ = self._kerbs.pose(taxi.spot.edge, taxi.spot.along_m)
                self._begin_leg(vehicle, end, order)
            return
        (spot,) = self._kerbs.spots(np.array([order.goal]))
        self._begin_leg(vehicle, order.goal, order)
        if taxi.is_parked_at(spot):
            self._arrive(vehicle, self._time_s + 1)
        else:
            taxi.head_for(spot, 1 / self._slowness(self._time_s))

    def _step(self) -> None:
        self._traci.simulationStep()
        self._steps += 1
        results = self._traci.simulation.getSubscriptionResults()
        parked, teleported, removed = (
            [self._index[name] for name in results[kind] if name in self._index]
            for kind in (_PARKED, _TELEPORTED, _REMOVED)
        )
        self.teleports += len({*teleported, *removed})
        for vehicle in removed:
            self._taxis[vehicle].put_back()
        for vehicle in parked:
            self._taxis[vehicle].is_parked = True
            if vehicle in self._driving:
                self._arrive(vehicle, self._time_s)

    def _arrive(self, vehicle: int, time_s: float) -> None:
        (leg, order), spot = self._driving.pop(vehicle), self._taxis[vehicle].spot
        self._places[vehicle] = leg.end
        self.heading_rad[vehicle] = self._kerbs.pose(spot.edge, spot.along_m)[1]
        self._record(vehicle, leg, time_s)
        if order.expect and vehicle not in self._waiting:
            order.expect(time_s)

    def _begin_leg(self, vehicle: int, end: Point, order: _Order) -> None:
        start, time_s = self._places[vehicle], self._time_s
        leg = Leg(self._taxis[vehicle].id, time_s, math.inf, start, end, 0.0, order.ride_id)
        self._driving[vehicle] = leg, order

    def _end_leg(self, vehicle: int) -> None:
        """Ends a vehicle's leg where it is now, short of its goal, and records it."""
        leg, _ = self._driving.pop(vehicle)
        if self._time_s > leg.start_s:
            self._locate(vehicle)
        else:
            self._places[vehicle] = leg.start
        self._record(vehicle, leg._replace(end=self._places[vehicle]), self._time_s)

    def _record(self, vehicle: int, leg: Leg, end_s: float) -> None:
        # A goal beside the street is a little farther than the meter shows.
        distance_m = max(self._taxis[vehicle].read_trip_meter_m(), math.dist(leg.start, leg.end))
        if distance_m:
            self._legs.append(leg._replace(end_s=end_s, distance_m=distance_m))

    def _locate(self, vehicle: int) -> None:
        if pose := self._taxis[vehicle].pose():
            self._places[vehicle], self.heading_rad[vehicle] = pose
