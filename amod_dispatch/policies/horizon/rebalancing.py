"""Poses the LP on what is known and forecast, and rounds its first step into moves.

A large fleet's LP is posed for the next tick, and solved in another thread until then. That tick
waits for the result, so the plans do not depend on the machine's speed.
"""

import math
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from amod_dispatch.arrays import Floats, Ints
from amod_dispatch.city.regions import Regions
from amod_dispatch.demand.forecast import Forecast
from amod_dispatch.policies.horizon.flow import FlowProgram
from amod_dispatch.policies.horizon.lookahead import Lookahead
from amod_dispatch.policies.horizon.placement import Placement
from amod_dispatch.policies.horizon.prices import Prices
from amod_dispatch.policies.horizon.supply import Supply
from amod_dispatch.policies.interface import Context, Plan, Snapshot

_SOLVES_PER_STEP = 4
_VEHICLES_PER_NEWS = 50
"""Until there has been a new request for every so many vehicles, one solve a step is enough."""
_LARGE_FLEET = 1000
_LONGEST_LEAD_STEPS = 0.4
_ROUND_UP_FROM = 0.7
"""Above a half, since a marginal move costs more in empty distance than it saves in waiting."""
_REMAINDER_KEPT = 0.7
_HALF_CROWDED_IDLE_SHARE = 0.1
_CROWDING_MEMORY_STEPS = 3.0


class Rebalancer:
    def __init__(self, context: Context, regions: Regions, prices: Prices) -> None:
        self._settings = settings = context.settings
        self._regions = regions
        self._prices = prices
        step_s, steps = prices.step_s, prices.steps
        self._step_s = step_s
        self._forecast = Forecast(context.history, regions, context.travel, step_s, steps)
        self._supply = Supply(context, regions, step_s, steps)
        self._program = FlowProgram(context, regions, step_s, steps)
        self._placement = Placement(context, regions, step_s)
        self._expected_spare = np.zeros(len(regions))
        self._remainders = np.zeros(len(self._program.tail))
        self.crowding = 0.0
        """Near 1 when no vehicle has been idle lately, and near 0 when many have."""

        is_ahead = (
            context.fleet_size >= _LARGE_FLEET and settings.tick_s <= _LONGEST_LEAD_STEPS * step_s
        )
        self._lead_s = settings.tick_s if is_ahead else 0.0
        self._worker = ThreadPoolExecutor(1, "rebalancer")
        self._finish_solve: Callable[[], bool] | None = None
        self._posed_s = self._solved_s = -math.inf
        """The times of the latest LP's snapshot, and of the latest that was solved."""
        self._requests_since = 0

    def observe(self, snapshot: Snapshot) -> None:
        self._requests_since += int(snapshot.riders.is_new.sum())
        if self._settings.forecast:
            self._forecast.observe(
                snapshot.now_s, snapshot.time_of_day_s, *snapshot.new_trips(), snapshot.is_weekend
            )
            self._placement.observe(snapshot)

    def is_due(self, snapshot: Snapshot) -> bool:
        """Whether it is time to pose the LP again."""
        fleet = len(snapshot.vehicles)
        is_quiet = self._requests_since < fleet // _VEHICLES_PER_NEWS
        gap_s = self._step_s / (1 if is_quiet else _SOLVES_PER_STEP)
        is_unfinished = self._posed_s != self._solved_s
        return fleet > 0 and (is_unfinished or abs(snapshot.now_s - self._solved_s) >= gap_s)

    def pose(self, snapshot: Snapshot, plan: Plan, fetch: Ints, ahead: Lookahead) -> None:
        """Without a lead, this makes the moves too."""
        supply, movable = self._supply.count(snapshot, plan, fetch, ahead, self._lead_s)
        requests = drop_offs = np.zeros(supply.shape)
        if self._settings.forecast:
            requests, drop_offs = self._forecast.requests_and_drop_offs()
        # The requests of the lead will have taken their vehicles, and all drop-offs be nearer.
        lead_steps = self._lead_s / self._step_s
        supply[0] += lead_steps * (drop_offs[0] - requests[0])
        supply[:-1] += lead_steps * np.diff(drop_offs, axis=0)

        self._expected_spare = (movable - lead_steps * requests[0]).clip(min=0)
        self._program.pose(supply, movable, requests, drop_offs)
        self._posed_s, self._requests_since = snapshot.now_s, 0
        if self._lead_s:
            self._finish_solve = self._worker.submit(self._program.solve).result
        else:
            self._finish_solve = self._program.solve
            self.move(snapshot, plan, fetch)

    def move(self, snapshot: Snapshot, plan: Plan, fetch: Ints) -> None:
        """If an LP is outstanding, sets its moves in `plan` and learns its prices."""
        finish_solve, self._finish_solve = self._finish_solve, None
        if not (finish_solve and finish_solve() and len(fetch)):
            return
        flow, elapsed_s = self._program.flow(), abs(self._posed_s - self._solved_s)
        self._solved_s = self._posed_s
        self._prices.update(flow.price_s, elapsed_s)
        idle_share = self._supply.is_free(snapshot, fetch).mean()
        learnt = -math.expm1(-elapsed_s / (_CROWDING_MEMORY_STEPS * self._step_s))
        self.crowding += (1 / (1 + idle_share / _HALF_CROWDED_IDLE_SHARE) - self.crowding) * learnt

        spare, region = self._supply.spare(snapshot, plan, fetch)
        arcs = self._round(self._corrected(flow.moves, region) if self._lead_s else flow.moves)
        tail, head = self._program.tail[arcs], self._program.head[arcs]
        self._placement.place(snapshot, plan, fetch, spare, region, tail, head)

    def _corrected(self, moves: Floats, spare_region: Ints) -> Floats:
        """Each region keeps the vehicles that the LP meant it to, and sends as many as are over."""
        tail, regions = self._program.tail, len(self._regions)
        sent = np.bincount(tail, moves, regions)
        kept = (self._expected_spare - sent).clip(min=0)
        over = (np.bincount(spare_region, minlength=regions) - kept).clip(min=0)
        return moves * (over / (sent + 1e-6))[tail]

    def _round(self, moves: Floats) -> Ints:
        """Each arc as often as a vehicle is to take it. A fraction that persists adds up."""
        wanted = moves + _REMAINDER_KEPT * self._remainders * (moves > 1e-6)
        count = np.floor(wanted + 1 - _ROUND_UP_FROM).astype(np.int64).clip(min=0)
        self._remainders = wanted - count
        return np.repeat(np.arange(len(count)), count)
