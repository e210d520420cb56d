"""Steers one SUMO vehicle, with plain routes and parking stops.

SUMO's taxi device is not used: it has no way to rebalance, or to set a rider down early.
"""

from typing import Any

from amod_dispatch.arrays import Point
from amod_dispatch.city.roads.formats.sumo import Spot
from amod_dispatch.sim.sumo.files import BRAKING_M_PER_S2, TAXI
from amod_dispatch.sim.sumo.kerbs import KerbMap

FOREVER_S = 1e9

_PARKING = 1
_BY_CURRENT_TRAFFIC = 1
_REACTION_S = 1.0
_SAME_SPOT_M = 1.0


class Taxi:
    def __init__(self, vehicle_id: str, spot: Spot, traci: Any, kerbs: KerbMap) -> None:
        self.id = vehicle_id
        self.spot = spot
        """Where the taxi is parked, or is going to park."""
        self.is_parked = False
        self._traci = traci
        self._vehicle = traci.vehicle
        self._kerbs = kerbs
        self._speed_factor = 1.0
        self._odometer_m = 0.0
        self._returns = 0

    def can_turn(self) -> bool:
        """Whether the taxi can take a new route: not in a junction, nor waiting to pull out."""
        return self.is_parked or self._vehicle.getRoadID(self.id) in self._kerbs.edges

    def is_parked_at(self, spot: Spot) -> bool:
        is_near = abs(spot.along_m - self.spot.along_m) < _SAME_SPOT_M
        return self.is_parked and spot.edge == self.spot.edge and is_near

    def pose(self) -> tuple[Point, float] | None:
        """The taxi's pose on its lane, or inside a junction the start of the next street."""
        edge = self._vehicle.getRoadID(self.id)
        if edge in self._kerbs.edges:
            return self._kerbs.pose(edge, self._vehicle.getLanePosition(self.id))
        if edge and (route := self._route_left()[1:]):
            return self._kerbs.pose(route[self._kerbs.ahead(route, 0, self.spot)[0]], 0)
        return None

    def read_trip_meter_m(self) -> float:
        """The distance that the taxi has driven since the last call."""
        before_m = self._odometer_m
        self._odometer_m = max(self._vehicle.getDistance(self.id), before_m)
        return self._odometer_m - before_m

    def head_for(self, spot: Spot | None, speed_factor: float) -> None:
        """Routes the taxi to park at a spot, or without one to pull over as soon as it can."""
        vehicle, (committed, turning) = self._vehicle, self._stopping_distance()
        spot = spot or turning
        onward = self._traci.simulation.findRoute(
            turning.edge,
            spot.edge,
            TAXI,
            routingMode=_BY_CURRENT_TRAFFIC,
            departPos=turning.along_m,
            arrivalPos=spot.along_m,
        )
        if self.is_parked:
            vehicle.resume(self.id)
        elif vehicle.getStops(self.id, 1):
            vehicle.replaceStop(self.id, 0, "")
        vehicle.setRoute(self.id, [*committed, *onward.edges])
        self.spot, self.is_parked = spot, False
        self._set_stop()
        if speed_factor != self._speed_factor:
            self._speed_factor = speed_factor
            vehicle.setSpeedFactor(self.id, speed_factor)

    def put_back(self) -> None:
        """Puts the taxi back at its spot, after SUMO has removed it for missing its stop."""
        self._returns += 1
        route_id, (edge, lane, along_m) = f"{self.id}.{self._returns}", self.spot
        self._traci.route.add(route_id, [edge])
        self._vehicle.add(self.id, route_id, TAXI, departLane=str(lane), departPos=str(along_m))
        self._speed_factor, self._odometer_m = 1.0, 0.0
        self._set_stop()

    def _stopping_distance(self) -> tuple[tuple[str, ...], Spot]:
        """The edges that the taxi is too fast to turn off, and the first spot it can stop at."""
        if self.is_parked:
            return (), self.spot
        speed, route = self._vehicle.getSpeed(self.id), self._route_left()
        braking_m = speed * _REACTION_S + speed**2 / (2 * BRAKING_M_PER_S2) + _SAME_SPOT_M
        along_m = self._vehicle.getLanePosition(self.id) + braking_m
        index, spot = self._kerbs.ahead(route, along_m, self.spot)
        return route[:index], spot

    def _route_left(self) -> tuple[str, ...]:
        return self._vehicle.getRoute(self.id)[self._vehicle.getRouteIndex(self.id) :]

    def _set_stop(self) -> None:
        edge, lane, along_m = self.spot
        self._vehicle.setStop(self.id, edge, along_m, lane, FOREVER_S, _PARKING)
