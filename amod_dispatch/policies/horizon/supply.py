"""Counts the vehicles that the LP has to work with, now or a little later."""

import numpy as np

from amod_dispatch.arrays import Bools, Floats, Ints
from amod_dispatch.city.regions import Regions
from amod_dispatch.policies.horizon.lookahead import Lookahead
from amod_dispatch.policies.interface import NOBODY, Context, Plan, Snapshot


class Supply:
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
        """Two tables, as they will be after `lead_s` if no request comes meanwhile.

        The first has the vehicles that come free, less the riders who have none, by step and
        region. The second has the spare vehicles, by region.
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

        left = self._regions.locate(snapshot.riders.position[ahead.left])
        supply = self._by_step(region, delay_s.clip(min=0))
        supply[0] -= np.bincount(left, minlength=len(self._regions))
        return supply, np.bincount(region[is_spare], minlength=len(self._regions)).astype(float)

    def _by_step(self, region: Ints, delay_s: Floats) -> Floats:
        """Counts by step and region, with each vehicle split between its two nearest steps."""
        steps, regions = (delay_s / self._step_s).clip(max=self._steps), len(self._regions)
        step = steps.astype(np.int64)
        cell, size = step * regions + region, (self._steps + 2) * regions
        counts = np.bincount(cell, 1 - (steps - step), size) + np.bincount(
            cell + regions, steps - step, size
        )
        return counts.reshape(-1, regions)[: self._steps].astype(float)
