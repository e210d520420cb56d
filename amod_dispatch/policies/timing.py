"""When vehicles come free, and when they then reach their riders, for a whole fleet at once.

This is `fleet.schedule` in arrays, for planners that weigh many pairs of a vehicle and a rider.
"""

import numpy as np

from amod_dispatch.arrays import Floats, Ints, Points
from amod_dispatch.city.travel import Travel
from amod_dispatch.policies.interface import NOBODY, Plan, Riders, Snapshot


class Timeline:
    """Where and when each of a snapshot's vehicles is next empty, as work is added to it."""

    def __init__(self, snapshot: Snapshot, travel: Travel, stop_time_s: float) -> None:
        self._vehicles = snapshot.vehicles
        self._riders: Riders = snapshot.riders
        self._travel = travel
        self._stop_time_s = stop_time_s
        self.free_at: Points = snapshot.vehicles.free_at.copy()
        self.free_in_s: Floats = snapshot.vehicles.free_in_s.copy()

    def set_down(self, plan: Plan) -> None:
        """Cuts rides short at the plan's new handoffs."""
        giving = np.flatnonzero(~np.isnan(plan.set_down_at[:, 0]))
        self.free_at[giving] = stops = plan.set_down_at[giving]
        to_stop_s = self._travel.seconds(self._vehicles.position[giving], stops)
        self.free_in_s[giving] = to_stop_s + self._stop_time_s

    def pickup_in_s(self, vehicle: Ints, rider: Ints) -> Floats:
        start, end = self.free_at.take(vehicle, axis=0), self._riders.position.take(rider, axis=0)
        drive_s = self._travel.seconds(start, end)
        return np.maximum(self.free_in_s[vehicle] + drive_s, self._riders.ready_in_s[rider])

    def carry(self, fetch: Ints) -> Floats:
        """Adds each vehicle's next ride. Returns when each rider is reached, or infinity."""
        vehicle = np.flatnonzero(fetch != NOBODY)
        rider, pickup_s = fetch[vehicle], np.full(len(self._riders), np.inf)
        pickup_s[rider] = self.pickup_in_s(vehicle, rider)
        self.free_at[vehicle] = destination = self._riders.destination[rider]
        ride_s = self._travel.seconds(self._riders.position[rider], destination)
        self.free_in_s[vehicle] = pickup_s[rider] + (ride_s + 2 * self._stop_time_s)
        return pickup_s


def oldest_in_reach(snapshot: Snapshot, travel: Travel, idle: Ints, riders: Ints) -> Ints:
    """The first of `riders`, one for each idle vehicle, whom any of those could reach in time."""
    expires_in_s = snapshot.riders.expires_in_s[riders]
    if np.isfinite(expires_in_s).any():
        starts, pickups = snapshot.vehicles.position[idle], snapshot.riders.position[riders]
        riders = riders[(travel.seconds_table(starts, pickups) <= expires_in_s).any(axis=0)]
    return riders[: len(idle)]
