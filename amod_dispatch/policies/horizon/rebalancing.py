"""Rebalances the fleet: gives the LP its data, solves it, and rounds its first step into moves."""

import math

import numpy as np

from amod_dispatch.arrays import Floats, Ints, Points
from amod_dispatch.city.regions import Regions
from amod_dispatch.demand.forecast import Forecast
from amod_dispatch.policies.horizon.flow import FlowProgram
from amod_dispatch.policies.horizon.locations import Locations
from amod_dispatch.policies.horizon.placement import Placement
from amod_dispatch.policies.horizon.prices import Prices
from amod_dispatch.policies.horizon.request_shares import RequestShares
from amod_dispatch.policies.horizon.supply import Supply
from amod_dispatch.policies.interface import Context, Plan, Snapshot

_FORECAST_STEPS = 0.5  # How often the forecast is renewed. It changes little from tick to tick.
_EARLY_STEPS = 2.0
"""With no vehicle idle, forecast drop-offs come this much sooner, as short rides go first. It must
fade while any are left, or the LP would not send for those that stand far from the queue."""
_ROUND_UP_FROM = 0.6
"""This fraction of a move is rounded up. A smaller one costs more in driving than it saves."""
_REMAINDER_KEPT = 0.7  # The share of an arc's rounding error that is added to its next flow.
_REMAINDER_MEMORY_STEPS = 2.0  # The time constant with which that error follows the latest.
_HALF_SCARCE_IDLE_SHARE = 0.1  # `scarcity` tends to a half while this share of the fleet is idle.
_SCARCITY_MEMORY_STEPS = 3.0  # The time constant with which `scarcity` follows the idle share.


class Rebalancer:
    """Keeps the forecast and the LP up to date, and moves spare vehicles as the LP says."""

    def __init__(
        self, context: Context, regions: Regions, locations: Locations, prices: Prices
    ) -> None:
        self._context, self._locations, self._prices = context, locations, prices
        step_s, steps, history = prices.step_s, prices.steps, context.history
        self._forecast = Forecast(history, regions, context.travel, step_s, steps)
        self._shares = RequestShares(history, locations)
        self._program = FlowProgram(context, regions, step_s, steps)
        self._placement = Placement(context, locations, step_s)
        self._remainders = np.zeros(len(self._program.tail))
        self._idle_share = 1.0
        self.scarcity = 0.0
        """How scarce vehicles are: near 1 if none has been idle lately, near 0 if many have."""
        self._new_trips: list[tuple[Points, Points]] = []
        self._forecast_s = self._solved_s = -math.inf

    def rebalance(self, snapshot: Snapshot, plan: Plan, fetch: Ints) -> None:
        """Adds moves to `plan`, for the vehicles that are left once `fetch` is carried out."""
        settings, program, step_s = self._context.settings, self._program, self._prices.step_s
        if settings.forecast:
            self._observe(snapshot)
        elapsed_s = abs(snapshot.now_s - self._solved_s)
        if not len(fetch) or elapsed_s < settings.solve_every_s:
            return
        supply = Supply(self._context, self._locations, snapshot, plan, fetch)
        spare = np.bincount(supply.region[supply.spare], minlength=len(self._locations.of_stop))
        if not program.solve(supply.table(step_s, self._prices.steps), spare.astype(float)):
            return

        self._solved_s, elapsed_steps = snapshot.now_s, elapsed_s / step_s
        self._prices.update(program.price_s(), elapsed_s)
        self._idle_share = idle_share = np.count_nonzero(supply.is_free) / len(fetch)
        gain = -math.expm1(-elapsed_steps / _SCARCITY_MEMORY_STEPS)
        self.scarcity += (1 / (1 + idle_share / _HALF_SCARCE_IDLE_SHARE) - self.scarcity) * gain
        arcs = self._round(program.first_moves(), elapsed_steps)
        self._placement.move(snapshot, plan, supply, program.tail[arcs], program.head[arcs])

    def _observe(self, snapshot: Snapshot) -> None:
        step_s = self._prices.step_s
        self._new_trips.append(snapshot.new_trips())
        if abs(snapshot.now_s - self._forecast_s) < _FORECAST_STEPS * step_s:
            return
        origin, destination = map(np.concatenate, zip(*self._new_trips, strict=True))
        self._new_trips, self._forecast_s = [], snapshot.now_s
        self._shares.observe(snapshot, origin)
        self._forecast.observe(
            snapshot.now_s, snapshot.time_of_day_s, origin, destination, snapshot.is_weekend
        )
        requests, drop_offs = self._forecast.requests_and_drop_offs()
        drop_offs = _sooner(drop_offs, _EARLY_STEPS * max(2 * self.scarcity - 1, 0) ** 2)
        self._program.set_forecast(requests, drop_offs, self._idle_share)
        requests_per_s = self._shares.by_location(requests[0] / step_s)
        self._placement.expect(requests_per_s, self._prices.by_location(step_s / 2))

    def _round(self, moves: Floats, elapsed_steps: float) -> Ints:
        """Rounds the moves, listing an arc once per vehicle. Part of the error carries over.

        The error builds up by time and not by solves, so a short tick moves no more vehicles.
        """
        wanted = moves + _REMAINDER_KEPT * self._remainders * (moves > 1e-6)
        count = np.maximum(wanted + (1 - _ROUND_UP_FROM), 0).astype(np.int64)
        gain = -math.expm1(-elapsed_steps / _REMAINDER_MEMORY_STEPS)
        self._remainders += (wanted - count - self._remainders) * gain
        return np.arange(len(count)).repeat(count)


def _sooner(counts: Floats, steps: float) -> Floats:
    """Brings counts by step forward in time. The last step's count is taken to go on."""
    whole, part = int(steps), steps % 1
    totals = np.vstack([counts, counts[-1:].repeat(whole + 1, axis=0)]).cumsum(axis=0)[whole:]
    return np.diff(totals[:-1] * (1 - part) + totals[1:] * part, axis=0, prepend=0)
