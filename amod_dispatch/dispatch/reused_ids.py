"""Keeps a vehicle's memory of an earlier ride from ending a new ride that has the same id.

A vehicle skips any goal that it remembers doing, and reports it as done. So a ride whose id has
been used before gets an alias in its goals. Usually the ledger knows that at the booking. If the
id is very old, or there is no journal, it may not. The sign is then a report that cannot be true.
"""

import math

import numpy as np

from amod_dispatch.city.travel import Travel
from amod_dispatch.dispatch import limits
from amod_dispatch.dispatch.commands import Commander
from amod_dispatch.dispatch.ledger import Ledger
from amod_dispatch.dispatch.rides import Ride
from amod_dispatch.dispatch.vehicles import Vehicle
from amod_dispatch.protocol import (
    ARRIVED,
    DROPOFF,
    NO_GOAL,
    PICKUP,
    SET_DOWNS,
    Event,
    Goal,
    booked_id,
)

_SAME_PLACE_M = 1.0
_QUICKEST_SHARE = 0.5
"""A ride with no reported arrivals is believed only if it took this share of its usual time."""


class ReusedIds:
    def __init__(
        self, ledger: Ledger, commander: Commander, travel: Travel, stop_time_s: float
    ) -> None:
        self._ledger = ledger
        self._commander = commander
        self._travel = travel
        self._stop_time_s = stop_time_s

    def resolve_id(self, vehicle: Vehicle, event: Event, time_s: float) -> Event:
        """Turns an event's alias back into the ride id, or drops a goal from an earlier ride."""
        ledger, goal, ride = self._ledger, event.goal, vehicle.unreached
        if aliases := ledger.aliases:
            if goal.ride_id in aliases:
                return event._replace(goal=NO_GOAL)
            if aliases.get(ride_id := booked_id(goal.ride_id)) == goal.ride_id:
                return event._replace(goal=goal._replace(ride_id=ride_id))

        if not ride or ride.id != goal.ride_id:
            if event.kind is ARRIVED:
                vehicle.unreached_s = time_s
            elif goal.kind in SET_DOWNS and not ledger.find(goal.ride_id):
                ledger.remember_used_id(goal.ride_id[: limits.ID_LENGTH])
        elif event.kind is ARRIVED:
            vehicle.unreached = None
        elif self._is_impossible(vehicle, ride, goal, time_s):
            self._start_again(vehicle, ride)
            return event._replace(goal=NO_GOAL)
        return event

    def _is_impossible(self, vehicle: Vehicle, ride: Ride, done: Goal, time_s: float) -> bool:
        """Whether a goal that is reported as done was elsewhere, or was done too soon."""
        if ride.leg or ride.exit_at or vehicle.id != (ride.carrier or ride.collector):
            return False
        origin, destination = ride.request.origin, ride.request.destination
        if done.kind is PICKUP:
            return not done.leg and math.dist(done.position, origin) > _SAME_PLACE_M
        if done.kind is DROPOFF and math.dist(done.position, destination) > _SAME_PLACE_M:
            return True
        if (
            done.kind not in SET_DOWNS
            or not math.hypot(*done.position) < limits.DISTANCE_FROM_ORIGIN_M
        ):
            return False
        drive_s = self._travel.seconds(np.array([origin]), np.array([done.position])).item()
        return time_s - vehicle.unreached_s < _QUICKEST_SHARE * (drive_s + 2 * self._stop_time_s)

    def _start_again(self, vehicle: Vehicle, ride: Ride) -> None:
        if ride.carrier:
            self._ledger.call_off_handoff(ride)
            self._ledger.abandon_boarding(ride)
        self._ledger.give_alias(ride)
        self._commander.renew(vehicle)
