"""Feeds the LP with what is known and forecast, and rounds its first step into moves."""

import math

import numpy as np

from amod_dispatch.arrays import Bools, Floats, Ints, Points
from amod_dispatch.city.regions import Regions
from amod_dispatch.demand.forecast import Forecast
from amod_dispatch.policies.horizon.flow import FlowProgram
from amod_dispatch.policies.horizon.lookahead import Lookahead
from amod_dispatch.policies.horizon.placement import Placement
from amod_dispatch.policies.horizon.prices import Prices
from amod_dispatch.policies.interface import NOBODY, Context, Plan, Snapshot

_ROUND_UP_FROM = 0.7
"""Above a half, since a marginal move costs more in empty distance than it saves in waiting."""
_REMAINDER_KEPT = 0.7
_HALF_CROWDED_IDLE_SHARE = 0.1
_CROWDING_MEMORY_STEPS = 3.0


class Rebalancer:
    def __init__(self, context: Context, regions: Regions, prices: Prices) -> None:
        self._context = context
        self._regions = regions
        self._prices = prices
        self._step_s, self._steps = step_s, steps = prices.step_s, prices.steps
        self._forecast = Forecast(context.history, regions, context.travel, step_s, steps)
        self._program = FlowProgram(context, regions, step_s, steps)
        self._placement = Placement(context, regions, step_s)
        self._remainders = np.zeros(len(self._program.tail))
        self.crowding = 0.0
        """Near 1 when no vehicle has been idle lately, and near 0 when many have."""

    def observe(self, snapshot: Snapshot) -> None:
        if self._context.settings.forecast:
            self._forecast.observe(
                snapshot.now_s, snapshot.time_of_day_s, *snapshot.new_trips(), snapshot.is_weekend
            )
            self._placement.observe(snapshot)

    def rebalance(
        self, snapshot: Snapshot, plan: Plan, fetch: Ints, ahead: Lookahead, elapsed_s: float
    ) -> bool:
        """Sets the moves in `plan` and updates the prices. Returns False if the LP needs longer."""
        vehicles, locate = snapshot.vehicles, self._regions.locate
        region, under_way = locate(vehicles.free_at), plan.is_moving
        under_way[under_way] = locate(plan.move_to.compress(under_way, axis=0)) != region[under_way]
        is_free = (fetch == NOBODY) & (vehicles.free_in_s <= self._context.settings.tick_s)
        spare = np.flatnonzero(is_free & ~under_way)

        flow = self._program.solve(
            self._known_supply(snapshot, plan, fetch, ahead, under_way),
            np.bincount(region[spare], minlength=len(self._regions)).astype(float),
            *self._expected_demand(),
        )
        if flow is None:
            return False
        self._prices.update(flow.price_s, elapsed_s)
        crowded = 1 / (1 + is_free.mean() / _HALF_CROWDED_IDLE_SHARE)
        learnt = -math.expm1(-elapsed_s / (_CROWDING_MEMORY_STEPS * self._step_s))
        self.crowding += (crowded - self.crowding) * learnt

        arcs = self._round(flow.moves)
        tail, head = self._program.tail[arcs], self._program.head[arcs]
        self._placement.place(snapshot, plan, fetch, spare, tail, head)
        return True

    def _expected_demand(self) -> tuple[Floats, Floats]:
        if self._context.settings.forecast:
            return self._forecast.requests_and_drop_offs()
        nothing = np.zeros((self._steps, len(self._regions)))
        return nothing, nothing

    def _known_supply(
        self, snapshot: Snapshot, plan: Plan, fetch: Ints, ahead: Lookahead, under_way: Bools
    ) -> Floats:
        """The vehicles that come free, less the riders who have none, by step and region."""
        place, delay_s = ahead.free_at.copy(), ahead.free_in_s.copy()
        rows = np.flatnonzero(under_way)
        goal = plan.move_to.take(rows, axis=0)
        delay_s[rows] += self._context.travel.seconds(place.take(rows, axis=0), goal)
        place[rows] = goal
        left = np.setdiff1d(np.arange(len(snapshot.riders)), fetch)
        queued = self._count(snapshot.riders.position[left], np.zeros(len(left)))
        return self._count(place, delay_s) - queued

    def _count(self, places: Points, delay_s: Floats) -> Floats:
        """By step and region, with each split between its two nearest steps."""
        steps, regions = (delay_s / self._step_s).clip(max=self._steps), len(self._regions)
        step = steps.astype(np.int64)
        cell, size = step * regions + self._regions.locate(places), (self._steps + 2) * regions
        counts = np.bincount(cell, 1 - (steps - step), size) + np.bincount(
            cell + regions, steps - step, size
        )
        return counts.reshape(-1, regions)[: self._steps].astype(float)

    def _round(self, moves: Floats) -> Ints:
        """Each arc as often as a vehicle is to take it. A fraction that persists adds up."""
        wanted = moves + _REMAINDER_KEPT * self._remainders * (moves > 1e-6)
        count = np.floor(wanted + 1 - _ROUND_UP_FROM).astype(np.int64).clip(min=0)
        self._remainders = wanted - count
        return np.repeat(np.arange(len(count)), count)
