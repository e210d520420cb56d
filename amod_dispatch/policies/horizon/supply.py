"""Counts the LP's supply: the vehicles that are free, or will be, by step and region."""

import numpy as np

from amod_dispatch.arrays import Bools, Floats, Ints, true_rows
from amod_dispatch.policies.horizon.locations import Locations
from amod_dispatch.policies.interface import NOBODY, Context, Plan, Snapshot
from amod_dispatch.policies.timing import Timeline

_QUEUED_STEPS = 2.0  # A rider who has no vehicle yet is expected to be collected after this time.


class Supply:
    """Where and when each vehicle can next take a rider, after its pickup or its present move."""

    def __init__(
        self, context: Context, locations: Locations, snapshot: Snapshot, plan: Plan, fetch: Ints
    ) -> None:
        self._context, self._locations, self._riders = context, locations, snapshot.riders
        timeline = Timeline(snapshot, context.travel, context.settings.stop_time_s)
        self._queued = true_rows(timeline.carry(fetch) == np.inf)
        self.free_in_s: Floats = timeline.free_in_s
        self.is_unassigned: Bools = fetch == NOBODY
        self.is_free: Bools = self.is_unassigned & (self.free_in_s <= context.settings.tick_s)
        self.is_moving: Bools = plan.is_moving

        goal = np.where(self.is_moving[:, None], plan.move_to, timeline.free_at)
        self.location: Ints = locations.locate(goal)
        self.region: Ints = locations.region[self.location]
        point = locations.points.take(self.location, axis=0)
        self.drive_s: Floats = context.travel.seconds(timeline.free_at, point)
        """The drive to each vehicle's `location`, from where it comes free."""
        self._is_leaving = self.region != locations.regions(timeline.free_at)
        self.spare: Ints = true_rows(self.is_free & ~self._is_leaving)
        """The free vehicles that are not already bound for another region."""

    def table(self, step_s: float, steps: int) -> Floats:
        """The vehicles that come free, less the riders who have none, by step and region."""
        riders, locations, regions = self._riders, self._locations, len(self._locations.of_stop)
        region, delay = self.region, (self.free_in_s + self.drive_s * self._is_leaving) / step_s
        taken: Ints | int = 0
        if len(queued := self._queued):
            # Each of those riders takes a vehicle now, and gives it back at their destination.
            taken = np.bincount(locations.regions(riders.position[queued]), minlength=regions)
            back = self._context.ride_s(riders)[queued] / step_s + _QUEUED_STEPS
            region = np.concatenate([region, locations.regions(riders.destination[queued])])
            delay = np.concatenate([delay, back])
        # Each vehicle is split between its two nearest steps.
        later, step = np.modf(np.minimum(delay, steps))
        index, size = step.astype(np.int64) * regions + region, (steps + 2) * regions
        counts = np.bincount(index, 1 - later, size) + np.bincount(index + regions, later, size)
        counts[:regions] -= taken
        return counts.reshape(-1, regions)[:steps].astype(float, copy=False)
