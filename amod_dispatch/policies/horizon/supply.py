"""Counts the LP's supply: the vehicles that are free, or will be, by step and region."""

import numpy as np

from amod_dispatch.arrays import Bools, Floats, Ints
from amod_dispatch.city.regions import Regions
from amod_dispatch.policies.horizon.lookahead import Lookahead
from amod_dispatch.policies.interface import NOBODY, Context, Plan, Snapshot


class Supply:
    """Counts the vehicles that the LP may move, now or when a background solve will end."""

    def __init__(self, context: Context, regions: Regions, step_s: float, steps: int) -> None:
        self._travel = context.travel
        self._tick_s = context.settings.tick_s
        self._regions = regions
        self._step_s, self._steps = step_s, steps

    def is_free(self, snapshot: Snapshot, fetch: Ints, lead_s: float = 0.0) -> Bools:
        return (fetch == NOBODY) & (snapshot.vehicles.free_in_s <= lead_s + self._tick_s)

    def spare(self, snapshot: Snapshot, plan: Plan, fetch: Ints) -> tuple[Ints, Ints]:
        """The free vehicles that are not already bound for another region, and their regions."""
        free, locate = np.flatnonzero(self.is_free(snapshot, fetch)), self._regions.locate
        region, moving = locate(snapshot.vehicles.free_at.take(free, axis=0)), plan.is_moving[free]
        stays = ~moving
        stays[moving] = locate(plan.move_to.take(free[moving], axis=0)) == region[moving]
        return free[stays], region[stays]

    def count(
        self, snapshot: Snapshot, plan: Plan, fetch: Ints, ahead: Lookahead, lead_s: float
    ) -> tuple[Floats, Floats]:
        """Counts the supply and the spare vehicles, `lead_s` from now if no request comes.

        The supply is the vehicles that come free, less the riders who have none, by step and
        region. The spare vehicles, by region, are those that could set off at once.
        """
        place, delay_s = ahead.free_at.copy(), ahead.free_in_s - lead_s
        moving = np.flatnonzero(plan.is_moving)
        start, goal = place.take(moving, axis=0), plan.move_to.take(moving, axis=0)
        drive_s = self._travel.seconds(start, goal)
        driven = (-delay_s[moving] / (drive_s + 1e-9)).clip(0, 1)
        place[moving] = start + (goal - start) * driven[:, None]

        region, goal_region = self._regions.locate(place), self._regions.locate(goal)
        is_leaving = goal_region != region[moving]
        leaving = moving[is_leaving]
        region[leaving] = goal_region[is_leaving]
        delay_s[leaving] += drive_s[is_leaving]
        is_spare = self.is_free(snapshot, fetch, lead_s)
        is_spare[leaving] = False

        queued = self._regions.locate(snapshot.riders.position[ahead.unassigned])
        supply = self._by_step(region, delay_s.clip(min=0))
        supply[0] -= np.bincount(queued, minlength=len(self._regions))
        return supply, np.bincount(region[is_spare], minlength=len(self._regions)).astype(float)

    def _by_step(self, region: Ints, delay_s: Floats) -> Floats:
        """Counts vehicles by step and region, splitting each between its two nearest steps."""
        steps, regions = (delay_s / self._step_s).clip(max=self._steps), len(self._regions)
        step = steps.astype(np.int64)
        index, size = step * regions + region, (self._steps + 2) * regions
        later = steps - step
        counts = np.bincount(index, 1 - later, size) + np.bincount(index + regions, later, size)
        return counts.reshape(-1, regions)[: self._steps].astype(float)
