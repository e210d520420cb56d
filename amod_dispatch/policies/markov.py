"""The `markov` policy (P_HM): idle vehicles serve their own region, or walk a Markov chain.

The chain is Metropolis-Hastings on the regions' graph, with demand as its stationary distribution.
"""

import math

import numpy as np

from amod_dispatch.arrays import Floats, Ints
from amod_dispatch.policies.demand_shares import DemandShares
from amod_dispatch.policies.interface import Context, Plan, Snapshot
from amod_dispatch.policies.pairing import match_all
from amod_dispatch.policies.timing import oldest_in_reach

_REGIONS = 4  # A random walk is slow to find a queue, so few regions are best at any fleet size.
_EVEN_SHARE = 0.05  # This share of the demand is spread evenly, so the walk reaches any rider.


class Markov:
    def __init__(self, context: Context) -> None:
        self._travel = context.travel
        self.regions = context.regions(_REGIONS)
        self._demand = DemandShares(context, self.regions)
        self._rng = np.random.default_rng([context.settings.seed, 2])
        self._step_s = context.hop_s(self.regions)
        self._stepped_s = -math.inf
        graph = self.regions.graph
        neighbours = [sorted(graph[region]) or [region] for region in graph]
        self._degree = np.array(list(map(len, neighbours)))
        self._neighbours = np.array([np.resize(own, self._degree.max()) for own in neighbours])

    def plan(self, snapshot: Snapshot) -> Plan:
        plan, shares = snapshot.plan.copy(), self._demand.update(snapshot)
        region = self.regions.locate(snapshot.vehicles.position)
        self._serve_own_regions(snapshot, plan, region)
        if abs(snapshot.now_s - self._stepped_s) >= self._step_s:
            self._stepped_s = snapshot.now_s
            idle = snapshot.idle_vehicles(plan)
            stationary = shares * (1 - _EVEN_SHARE) + _EVEN_SHARE / len(shares)
            here = region[idle]
            moving = plan.is_moving[idle]
            # A hop that is longer than the step is finished first.
            walking = ~moving
            walking[moving] = self.regions.locate(plan.move_to[idle[moving]]) == here[moving]
            there = self.step(here, stationary)
            moves = walking & (there != here)
            plan.move_to[idle[moves]] = self.regions.stops[there[moves]]
        return plan

    def step(self, here: Ints, stationary: Floats) -> Ints:
        """Draws each vehicle's next region, by one transition of the Markov chain."""
        proposed = self._neighbours[here, self._rng.integers(self._degree[here])]
        weight = stationary / self._degree
        accepted = self._rng.random(len(here)) * weight[here] < weight[proposed]
        return np.where(accepted, proposed, here)

    def _serve_own_regions(self, snapshot: Snapshot, plan: Plan, region: Ints) -> None:
        idle, waiting = snapshot.idle_vehicles(), snapshot.unassigned_riders()
        rider_region = self.regions.locate(snapshot.riders.position[waiting])
        for shared in np.intersect1d(region[idle], rider_region):
            vehicles = idle[region[idle] == shared]
            riders = oldest_in_reach(
                snapshot, self._travel, vehicles, waiting[rider_region == shared]
            )
            starts, pickups = snapshot.vehicles.position[vehicles], snapshot.riders.position[riders]
            within_s = snapshot.riders.expires_in_s[riders]
            row, column = match_all(self._travel, starts, pickups, within_s=within_s)
            plan.fetch[vehicles[row]] = riders[column]
