"""What a dispatcher believes at one moment, for the live page and RViz."""

import math
from dataclasses import dataclass
from itertools import islice
from typing import Any

import numpy as np

from amod_dispatch.arrays import Floats, Ints, Points, as_points
from amod_dispatch.dispatch.dispatcher import Dispatcher
from amod_dispatch.dispatch.protocol import RideState
from amod_dispatch.dispatch.rides import Ride
from amod_dispatch.dispatch.vehicles import Vehicle, VehicleState
from amod_dispatch.results.activity import Activity
from amod_dispatch.results.packing import in_units, rounded

FORMAT = 1
MOST_RIDES = 20_000
_STANDING = (RideState.WAITING, RideState.ASSIGNED)


@dataclass(frozen=True)
class Picture:
    now_s: float
    vehicle_ids: list[str]
    position: Points
    goal: Points
    """Where each vehicle is driving to, or else where it is."""
    activity: Ints
    silent_s: Floats
    """NaN unless it has been silent for too long."""
    open_rides: int
    rides: list[Ride]
    """The oldest of those."""

    @classmethod
    def of(cls, dispatcher: Dispatcher) -> "Picture":
        """It only reads, so that watching cannot change a run."""
        fleet, rides, now_s = (
            dispatcher.ledger.fleet,
            dispatcher.ledger.rides,
            dispatcher.clock.now_s,
        )
        jobs = [_job(vehicle) for vehicle in fleet.vehicles]
        activity = np.array([job[0] for job in jobs], dtype=np.int64)
        goal = as_points([job[1] or (math.nan, math.nan) for job in jobs])
        on_duty = fleet.on_duty
        is_silent = dispatcher.supervisor.silent(now_s) & on_duty
        activity[~on_duty & (activity >= Activity.FETCHING)] = Activity.OUT_OF_SERVICE
        activity[is_silent] = Activity.STALE
        activity[[vehicle.index for vehicle in dispatcher.supervisor.stalled]] = Activity.STALE
        return cls(
            now_s,
            list(fleet.by_id),
            fleet.position.copy(),
            np.where(np.isnan(goal), fleet.position, goal),
            activity,
            np.where(is_silent, now_s - fleet.heard_s, np.nan),
            len(rides),
            list(islice(rides.values(), MOST_RIDES)),
        )

    @property
    def riders(self) -> Points:
        return as_points([ride.position for ride in self.rides if ride.state in _STANDING])

    @property
    def handoffs(self) -> Points:
        return as_points([ride.handoff.stop for ride in self.rides if ride.handoff])

    def plain(self, unit_m: float) -> dict[str, Any]:
        """As assets/picture.js reads it."""
        rides, row = self.rides, {name: index for index, name in enumerate(self.vehicle_ids)}

        def flat(points: object) -> list[int]:
            return in_units(as_points(points), unit_m).ravel().tolist()

        due_s = np.array([ride.expected_pickup_s for ride in rides], dtype=float) - self.now_s
        return {
            "format": FORMAT,
            "unitM": unit_m,
            "openRides": self.open_rides,
            "vehicles": {
                "id": self.vehicle_ids,
                "position": flat(self.position),
                "goal": flat(self.goal),
                "activity": self.activity.tolist(),
                "silentS": rounded(self.silent_s, 0),
            },
            "rides": {
                "id": [ride.id for ride in rides],
                "state": [int(ride.state) for ride in rides],
                "leg": [ride.leg for ride in rides],
                "vehicle": [row.get(ride.carrier or ride.collector, -1) for ride in rides],
                "position": flat([ride.position for ride in rides]),
                "destination": flat([ride.request.destination for ride in rides]),
                "waitS": [round(self.now_s - ride.since_s) for ride in rides],
                "dueS": rounded(due_s, 0),
                "reason": [ride.reason for ride in rides],
            },
            "handoffs": {
                "ride": [index for index, ride in enumerate(rides) if ride.handoff],
                "stop": flat(self.handoffs),
            },
        }


def _job(vehicle: Vehicle) -> tuple[Activity, tuple[float, float] | None]:
    if not vehicle.is_driving:
        return Activity.AT_KERB, None
    if not (goals := vehicle.goals()):
        return Activity.IDLE, None
    if vehicle.state is VehicleState.CARRYING or vehicle.stowaway:
        return Activity.CARRYING, goals[0].position
    return Activity.FETCHING if vehicle.next_ride else Activity.REBALANCING, goals[0].position
