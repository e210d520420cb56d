"""Rebalances the fleet: gives the LP its data, solves it, and rounds its first step into moves.

A large fleet's LP is built for the state one tick ahead (the lead), and solved in another thread
until then. That tick waits for the result, so the plans do not depend on the machine's speed.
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

_SOLVES_PER_STEP = 4  # The LP is solved at most this many times in a step.
_VEHICLES_PER_REQUEST = 50
"""The LP is solved only once a step, unless a request has come for every so many vehicles."""
_LARGE_FLEET = 1000
"""From this many vehicles the LP has its own thread. Without it, ticks take a fifth longer."""
_LONGEST_LEAD_STEPS = 0.4  # With a longer tick, even a large fleet's LP is solved at once.
_ROUND_UP_FROM = 0.7
"""This fraction of a move is rounded up. A smaller one costs more in driving than it saves."""
_REMAINDER_KEPT = 0.7  # The share of an arc's rounding error that is carried to the next solve.
_HALF_SCARCE_IDLE_SHARE = 0.1  # `scarcity` tends to a half while this share of the fleet is idle.
_SCARCITY_MEMORY_STEPS = 3.0  # The time constant with which `scarcity` follows the idle share.


class Rebalancer:
    """Keeps the forecast and the LP up to date, and moves spare vehicles as the LP says."""

    def __init__(self, context: Context, regions: Regions, prices: Prices) -> None:
        self._settings = settings = context.settings
        self._regions = regions
        self._prices = prices
        step_s, steps = prices.step_s, prices.steps
        self._forecast = Forecast(context.history, regions, context.travel, step_s, steps)
        self._supply = Supply(context, regions, step_s, steps)
        self._program = FlowProgram(context, regions, step_s, steps)
        self._placement = Placement(context, regions, step_s)
        self._expected_spare = np.zeros(len(regions))
        self._remainders = np.zeros(len(self._program.tail))
        self.scarcity = 0.0
        """How scarce vehicles are: near 1 if none has been idle lately, near 0 if many have."""

        is_short = settings.tick_s <= _LONGEST_LEAD_STEPS * step_s
        self._lead_s = settings.tick_s if is_short and context.fleet_size >= _LARGE_FLEET else 0.0
        self._worker = ThreadPoolExecutor(1, "rebalancer")
        self._pending_solve: Callable[[], bool] | None = None
        # The snapshot times of the latest LP that was started, and of the latest that was solved.
        self._started_s = self._solved_s = -math.inf
        self._requests_since = 0

    def observe(self, snapshot: Snapshot) -> None:
        self._requests_since += int(snapshot.riders.is_new.sum())
        if self._settings.forecast:
            self._forecast.observe(
                snapshot.now_s, snapshot.time_of_day_s, *snapshot.new_trips(), snapshot.is_weekend
            )
            self._placement.observe(snapshot)

    def is_due(self, snapshot: Snapshot) -> bool:
        """Whether it is time to solve the LP again."""
        fleet = len(snapshot.vehicles)
        is_quiet = self._requests_since < fleet // _VEHICLES_PER_REQUEST
        gap_s = self._prices.step_s / (1 if is_quiet else _SOLVES_PER_STEP)
        is_unfinished = self._started_s != self._solved_s
        return fleet > 0 and (is_unfinished or abs(snapshot.now_s - self._solved_s) >= gap_s)

    def start_solve(self, snapshot: Snapshot, plan: Plan, fetch: Ints, ahead: Lookahead) -> None:
        """Builds this tick's LP. A small fleet solves it now, a large one by the next tick."""
        supply, spare = self._supply.count(snapshot, plan, fetch, ahead, self._lead_s)
        requests = drop_offs = np.zeros(supply.shape)
        if self._settings.forecast:
            requests, drop_offs = self._forecast.requests_and_drop_offs()
        # Advance the supply by `_lead_s`: requests take vehicles, and drop-offs come sooner.
        lead_steps = self._lead_s / self._prices.step_s
        supply[0] += lead_steps * (drop_offs[0] - requests[0])
        supply[:-1] += lead_steps * np.diff(drop_offs, axis=0)

        self._expected_spare = (spare - lead_steps * requests[0]).clip(min=0)
        self._program.update(supply, spare, requests, drop_offs)
        self._started_s, self._requests_since = snapshot.now_s, 0
        if self._lead_s:
            self._pending_solve = self._worker.submit(self._program.solve).result
        else:
            self._pending_solve = self._program.solve
            self.finish_solve(snapshot, plan, fetch)

    def finish_solve(self, snapshot: Snapshot, plan: Plan, fetch: Ints) -> None:
        """Waits for the LP that was started, if any, and takes its moves and its prices."""
        solve, self._pending_solve = self._pending_solve, None
        if not (solve and solve() and len(fetch)):
            return
        moves, elapsed_s = self._program.first_moves(), abs(self._started_s - self._solved_s)
        self._solved_s = self._started_s
        self._prices.update(self._program.price_s(), elapsed_s)
        idle_share = self._supply.is_free(snapshot, fetch).mean()
        gain = -math.expm1(-elapsed_s / (_SCARCITY_MEMORY_STEPS * self._prices.step_s))
        self.scarcity += (1 / (1 + idle_share / _HALF_SCARCE_IDLE_SHARE) - self.scarcity) * gain

        spare, region = self._supply.spare(snapshot, plan, fetch)
        arcs = self._round(self._corrected(moves, region) if self._lead_s else moves)
        tail, head = self._program.tail[arcs], self._program.head[arcs]
        may_move = self._placement.send(snapshot, plan, spare, region, tail, head)
        self._placement.centre(snapshot, plan, fetch, may_move)

    def _corrected(self, moves: Floats, spare_region: Ints) -> Floats:
        """Scales moves planned a tick ago, so that each region keeps what the LP meant it to."""
        tail, regions = self._program.tail, len(self._regions)
        sent = np.bincount(tail, moves, regions)
        kept = (self._expected_spare - sent).clip(min=0)
        over = (np.bincount(spare_region, minlength=regions) - kept).clip(min=0)
        return moves * (over / (sent + 1e-6))[tail]

    def _round(self, moves: Floats) -> Ints:
        """Rounds the moves, listing an arc once per vehicle. Part of the error carries over."""
        wanted = moves + _REMAINDER_KEPT * self._remainders * (moves > 1e-6)
        count = np.floor(wanted + 1 - _ROUND_UP_FROM).astype(np.int64).clip(min=0)
        self._remainders = wanted - count
        return np.repeat(np.arange(len(count)), count)
