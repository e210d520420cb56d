"""Chooses which spare vehicles make the LP's moves, and exactly where they wait."""

import math

import numpy as np
from scipy.spatial import cKDTree

from amod_dispatch.arrays import Bools, Ints
from amod_dispatch.city.regions import Regions
from amod_dispatch.policies.interface import NOBODY, Context, Plan, Snapshot
from amod_dispatch.policies.pairing import match_all

_PICKUPS_PER_VEHICLE = 20  # The size of the sample of likely pickups, for each vehicle.
_SAMPLE_SIZES = 600, 8000  # Its least and greatest size, unless the fleet itself is larger.
_SAMPLE_WINDOW_S = 3600.0  # Past trips are sampled from this near to the time of day.
_SAMPLE_LIFE_S = 300.0  # How often the sample is renewed.
_MOST_MOVES_AT_ONCE = 50  # A region's moves are assigned in batches, since the work is cubic.
_MANY_VEHICLES = 1000  # With more free vehicles, the search for the nearest uses two threads.
_FEW_PICKUPS = 3  # A vehicle that is nearest to so few sampled pickups has little reason to move.
_SOON_STEPS = 2.0  # A busy vehicle covers pickups if it will be free within this time.
_WORTH_DRIVING = 0.3  # The time to pickup that each second of repositioning must save.
_WORTH_STARTING_STEPS = 0.1  # The time per pickup that a standing vehicle must save to set off.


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
        """Keeps a sample of likely pickups: past ones at this time of day, and the latest."""
        self._recent = np.concatenate([self._recent, snapshot.new_trips()[0]])[-self._size // 2 :]
        if abs(snapshot.now_s - self._sampled_s) > _SAMPLE_LIFE_S:
            self._sampled_s, self._sample = snapshot.now_s, self._recent
            if self._history:
                past = self._history.on(snapshot.is_weekend).trips
                near = past.origin[past.around(snapshot.time_of_day_s, _SAMPLE_WINDOW_S)]
                self._sample = np.concatenate([near[:: len(near) // self._size + 1], self._recent])
            # In this order neighbours are looked up together, which is twice as quick.
            self._sample = self._sample[cKDTree(self._sample).indices]

    def send(
        self, snapshot: Snapshot, plan: Plan, spare: Ints, region: Ints, tail: Ints, head: Ints
    ) -> Bools:
        """Sends one of the `spare` vehicles, which are in `region`, from each `tail` to its `head`.

        Returns which vehicles may be given a better place to wait: those sent and those standing.
        """
        vehicles = snapshot.vehicles
        may_move = np.zeros(len(vehicles), dtype=bool)
        may_move[spare] = ~plan.is_moving[spare]
        for origin in np.unique(tail):
            all_here, all_goals = spare[region == origin], self._regions.stops[head[tail == origin]]
            batches = len(all_goals) // _MOST_MOVES_AT_ONCE + 1
            for batch in range(batches):
                here, goals = all_here[batch::batches], all_goals[batch::batches]
                start, delay_s = vehicles.free_at[here], vehicles.free_in_s[here]
                row, column = match_all(self._travel, start, goals, delay_s)
                plan.move_to[here[row]], may_move[here[row]] = goals[column], True
        return may_move

    def centre(self, snapshot: Snapshot, plan: Plan, fetch: Ints, may_move: Bools) -> None:
        """Moves vehicles to the middle of their nearest pickups: one step of Lloyd's algorithm."""
        travel, sample = self._travel, self._sample
        if self._only_at_stops or not (len(sample) and may_move.any()):
            return
        is_soon = snapshot.vehicles.free_in_s <= _SOON_STEPS * self._step_s
        free = np.flatnonzero(is_soon & (fetch == NOBODY) | may_move)
        start, moving = snapshot.vehicles.free_at[free], plan.is_moving[free]
        place = np.where(moving[:, None], plan.move_to[free], start)
        # A vehicle that is still busy covers fewer pickups. Half its delay counts as distance.
        covering = np.column_stack([travel.embed(place), snapshot.vehicles.free_in_s[free] / 2])
        tree = cKDTree(covering, balanced_tree=False)
        pickups = np.column_stack([travel.embed(sample), np.zeros(len(sample))])
        owner = tree.query(pickups, p=1, workers=2 if len(free) > _MANY_VEHICLES else 1)[1]
        count = np.bincount(owner, minlength=len(free))
        sums = np.column_stack([np.bincount(owner, axis, len(free)) for axis in sample.T])
        middle = sums / count.clip(min=1)[:, None]

        saving_s = travel.rough_seconds(place.take(owner, axis=0), sample)
        saving_s -= travel.rough_seconds(middle.take(owner, axis=0), sample)
        saved_s = np.bincount(owner, saving_s, len(free)) / (count + _FEW_PICKUPS)
        extra_s = travel.seconds(start, middle) - travel.seconds(start, place)
        is_worth_starting = saved_s > _WORTH_STARTING_STEPS * self._step_s
        is_clear = np.where(moving, count > _FEW_PICKUPS, is_worth_starting)
        moves = may_move[free] & is_clear & (saved_s > _WORTH_DRIVING * extra_s)
        plan.move_to[free[moves]] = middle[moves]
