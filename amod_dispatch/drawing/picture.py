"""What a dispatcher believes at one moment, for the live page and RViz."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from amod_dispatch.arrays import Floats, Ints, Points, as_points
from amod_dispatch.dispatch.dispatcher import Dispatcher
from amod_dispatch.dispatch.overview import RideOverview
from amod_dispatch.io.json_arrays import in_units, rounded
from amod_dispatch.protocol import GoalKind, RideState
from amod_dispatch.record.activity import Activity

FORMAT = 1
MOST_RIDES = 20_000
_ACTIVITIES = {
    GoalKind.HOLD: Activity.IDLE,
    GoalKind.PICKUP: Activity.FETCHING,
    GoalKind.DROPOFF: Activity.CARRYING,
    GoalKind.HANDOFF: Activity.CARRYING,
    GoalKind.REBALANCE: Activity.REBALANCING,
}
_STANDING = (RideState.WAITING, RideState.ASSIGNED)


@dataclass(frozen=True)
class Picture:
    """The fleet and its open rides at one moment, as the dispatcher believes them to be."""

    now_s: float
    vehicle_ids: list[str]
    position: Points
    goal: Points
    """Where each vehicle is driving to, or else where it is."""
    activity: Ints
    silent_s: Floats
    """How long each vehicle has been silent, or NaN if that is within the timeout."""
    open_rides: int
    rides: list[RideOverview]
    """The oldest open rides, up to MOST_RIDES of them."""

    @classmethod
    def of(cls, dispatcher: Dispatcher) -> "Picture":
        """Takes a picture of a dispatcher without changing it, so watching cannot change a run."""
        fleet = dispatcher.fleet_overview()
        activity = np.array([_ACTIVITIES[goal.kind] for goal in fleet.goal], dtype=np.int64)
        activity[fleet.has_rider_at_door] = Activity.AT_KERB
        is_driving = ~np.isin(activity, (Activity.AT_KERB, Activity.IDLE))
        goal = as_points([goal.position for goal in fleet.goal])
        is_silent = fleet.is_silent & fleet.on_duty
        activity[~fleet.on_duty & (activity >= Activity.FETCHING)] = Activity.OUT_OF_SERVICE
        activity[is_silent | fleet.is_stalled] = Activity.STALE
        return cls(
            dispatcher.now_s,
            fleet.vehicle_id,
            fleet.position,
            np.where(is_driving[:, None], goal, fleet.position),
            activity,
            np.where(is_silent, dispatcher.now_s - fleet.heard_s, np.nan),
            dispatcher.open_rides,
            dispatcher.ride_overviews(MOST_RIDES),
        )

    @property
    def riders(self) -> Points:
        return as_points([ride.position for ride in self.rides if ride.status.state in _STANDING])

    @property
    def handoffs(self) -> Points:
        return as_points([ride.handoff_stop for ride in self.rides if ride.handoff_stop])

    def to_dict(self, unit_m: float) -> dict[str, Any]:
        """The picture as JSON data, in the form that pages/assets/picture.js reads."""
        rides, row = self.rides, {name: index for index, name in enumerate(self.vehicle_ids)}
        due_s = np.array([ride.expected_pickup_s for ride in rides], dtype=float) - self.now_s
        return {
            "format": FORMAT,
            "unitM": unit_m,
            "openRides": self.open_rides,
            "vehicles": {
                "id": self.vehicle_ids,
                "position": in_units(self.position, unit_m),
                "goal": in_units(self.goal, unit_m),
                "activity": self.activity.tolist(),
                "silentS": rounded(self.silent_s, 0),
            },
            "rides": {
                "id": [ride.status.ride_id for ride in rides],
                "state": [int(ride.status.state) for ride in rides],
                "leg": [ride.status.handoffs for ride in rides],
                "vehicle": [row.get(ride.status.vehicle_id, -1) for ride in rides],
                "position": in_units(as_points([ride.position for ride in rides]), unit_m),
                "destination": in_units(as_points([ride.destination for ride in rides]), unit_m),
                "waitS": [round(self.now_s - ride.since_s) for ride in rides],
                "dueS": rounded(due_s, 0),
                "reason": [ride.status.reason for ride in rides],
            },
            "handoffs": {
                "ride": [index for index, ride in enumerate(rides) if ride.handoff_stop],
                "stop": in_units(self.handoffs, unit_m),
            },
        }
