"""Chooses which spare vehicles make the LP's moves, and exactly where they wait."""

import math

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial import cKDTree

from amod_dispatch.arrays import Bools, Ints, Points
from amod_dispatch.city.regions import Regions
from amod_dispatch.policies.interface import NOBODY, Context, Plan, Snapshot

_PICKUPS_PER_VEHICLE = 20
_SAMPLE_SIZES = 600, 8000
_SAMPLE_WINDOW_S = 3600.0
_SAMPLE_LIFE_S = 300.0
_MOST_MOVES_AT_ONCE = 50
_MANY_VEHICLES = 1000
_FEW_PICKUPS = 3
_SOON_STEPS = 2.0
_WORTH_DRIVING = 0.3
"""The seconds of pickup that a second of driving must save."""
_WORTH_STARTING_STEPS = 0.1


class Placement:
    def __init__(self, context: Context, regions: Regions, step_s: float) -> None:
        self._travel = context.travel
        self._regions = regions
        self._step_s = step_s
        self._only_at_stops = context.waits_at_stops
        fleet = context.fleet_size
        self._size = max(int(np.clip(_PICKUPS_PER_VEHICLE * fleet, *_SAMPLE_SIZES)), fleet)
        self._history = context.history
        self._sample = self._recent = np.zeros((0, 2))
        self._sampled_s = -math.inf

    def observe(self, snapshot: Snapshot) -> None:
        """Keeps a sample of likely pickups: history's at this time of day, and the latest."""
        self._recent = np.concatenate([self._recent, snapshot.new_trips()[0]])[-self._size // 2 :]
        if abs(snapshot.now_s - self._sampled_s) > _SAMPLE_LIFE_S:
            self._sampled_s, self._sample = snapshot.now_s, self._recent
            if self._history:
                past = self._history.on(snapshot.is_weekend).trips
                near = past.origin[past.around(snapshot.time_of_day_s, _SAMPLE_WINDOW_S)]
                self._sample = np.concatenate([near[:: len(near) // self._size + 1], self._recent])
            # In this order neighbours are looked up together, which is twice as quick.
            self._sample = self._sample[cKDTree(self._sample).indices]

    def place(
        self,
        snapshot: Snapshot,
        plan: Plan,
        fetch: Ints,
        spare: Ints,
        region: Ints,
        tail: Ints,
        head: Ints,
    ) -> None:
        """Sends one of `spare`, which are in `region`, from each `tail` to its `head`."""
        vehicles = snapshot.vehicles
        may_settle = np.zeros(len(vehicles), dtype=bool)
        may_settle[spare] = ~plan.is_moving[spare]
        for origin in np.unique(tail):
            all_here, all_goals = spare[region == origin], self._regions.stops[head[tail == origin]]
            # Many moves are dealt into like batches, since an assignment's work is cubic.
            batches = len(all_goals) // _MOST_MOVES_AT_ONCE + 1
            for here, goals in (
                (all_here[k::batches], all_goals[k::batches]) for k in range(batches)
            ):
                seconds = self._travel.seconds_table(vehicles.free_at[here], goals)
                row, column = linear_sum_assignment(seconds + vehicles.free_in_s[here, None])
                plan.move_to[here[row]], may_settle[here[row]] = goals[column], True
        if len(self._sample) and may_settle.any() and not self._only_at_stops:
            is_soon = vehicles.free_in_s <= _SOON_STEPS * self._step_s
            self._settle(
                snapshot, plan, np.flatnonzero(is_soon & (fetch == NOBODY) | may_settle), may_settle
            )

    def _settle(self, snapshot: Snapshot, plan: Plan, free: Ints, may_settle: Bools) -> None:
        """One step of Lloyd's algorithm: each moves to the middle of the pickups nearest it."""
        travel, sample = self._travel, self._sample
        start, moving = snapshot.vehicles.free_at[free], plan.is_moving[free]
        place = np.where(moving[:, None], plan.move_to[free], start)
        # A vehicle that is still busy covers less ground, but not as little as if it were absent.
        tree = cKDTree(
            np.column_stack([travel.embed(place), snapshot.vehicles.free_in_s[free] / 2]),
            balanced_tree=False,
        )
        pickups = np.column_stack([travel.embed(sample), np.zeros(len(sample))])
        owner = tree.query(pickups, p=1, workers=2 if len(free) > _MANY_VEHICLES else 1)[1]
        count = np.bincount(owner, minlength=len(free))
        middle = _sums(owner, sample, len(free)) / count.clip(min=1)[:, None]

        saving_s = travel.rough_seconds(place.take(owner, axis=0), sample)
        saving_s -= travel.rough_seconds(middle.take(owner, axis=0), sample)
        saved_s = np.bincount(owner, saving_s, len(free)) / (count + _FEW_PICKUPS)
        extra_s = travel.seconds(start, middle) - travel.seconds(start, place)
        is_clear = np.where(
            moving, count > _FEW_PICKUPS, saved_s > _WORTH_STARTING_STEPS * self._step_s
        )
        settles = may_settle[free] & is_clear & (saved_s > _WORTH_DRIVING * extra_s)
        plan.move_to[free[settles]] = middle[settles]


def _sums(group: Ints, points: Points, groups: int) -> Points:
    return np.column_stack([np.bincount(group, axis, groups) for axis in points.T])
