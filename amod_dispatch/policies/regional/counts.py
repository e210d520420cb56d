"""Turns a snapshot into the regional model's counts of vehicles and passengers by region."""

from dataclasses import dataclass

import numpy as np

from amod_dispatch.arrays import Floats, Ints
from amod_dispatch.city.regions import Regions
from amod_dispatch.policies.interface import NOBODY, Context, Snapshot
from amod_dispatch.policies.regional.model import Groups, Network, Problem

_LONGEST_DEFAULT_HORIZON = 12  # In steps. The default is the graph's diameter plus one, up to this.
_MOST_DOUBLINGS = 10  # A rider's weight doubles after each `patience_s`, up to this often.
_TRANSFER_DOUBLINGS = 2  # A rider who is changing vehicle has these further doublings.
_NEVER = 1e6  # A set-down cost that no plan will pay.


@dataclass(frozen=True)
class Counts:
    """An instance of the model, and where each of a snapshot's vehicles and riders counts in it."""

    problem: Problem
    vehicle_region: Ints
    vehicle_group: Ints
    """The group of the passenger whom each vehicle is bound to, or NOBODY if it is available."""
    rider_group: Ints
    """Each rider's group of passengers, or NOBODY if a vehicle is already fetching them."""


class ProblemBuilder:
    def __init__(self, context: Context, regions: Regions) -> None:
        self._settings = context.settings
        self._travel = context.travel
        self._regions = regions
        self._network = network = Network(regions.graph)
        self._step_s = context.hop_s(regions)
        self.horizon = self._settings.horizon_steps or min(
            int(network.hops.max()) + 1, _LONGEST_DEFAULT_HORIZON
        )

    def count(self, snapshot: Snapshot) -> Counts:
        """Builds the model's instance for a snapshot that has at least one unassigned rider."""
        vehicles, riders, fetch = snapshot.vehicles, snapshot.riders, snapshot.plan.fetch
        region = self._regions.locate(vehicles.position)
        free_region = self._regions.locate(vehicles.free_at)
        waiting = self._waiting_passengers(snapshot)

        # A vehicle in its rider's last region counts as free, as c_ii does in the paper.
        carrying = vehicles.occupied & (region != free_region)
        # Riders on board weigh as much as the most urgent, so that only saved time sets one down.
        weight = np.full(len(vehicles), waiting[:, 2].max())
        cost = self._set_down_steps(snapshot, region) * weight
        bound = np.column_stack([region, free_region, weight, cost.clip(max=_NEVER)])
        # A pickup, once promised, is committed: the rider counts as on board.
        fetching = ~carrying & (fetch != NOBODY)
        bound[fetching] = waiting[fetch[fetching]]
        bound[fetching, 3] = _NEVER
        region = bound[:, 0].astype(np.int64)

        busy, unassigned = np.flatnonzero(carrying | fetching), snapshot.unassigned_riders()
        kinds, group, count = np.unique(
            np.concatenate([bound[busy], waiting[unassigned]]),
            axis=0,
            return_inverse=True,
            return_counts=True,
        )
        vehicle_group, rider_group = np.full(len(vehicles), NOBODY), np.full(len(riders), NOBODY)
        vehicle_group[busy], rider_group[unassigned] = np.split(group.ravel(), [len(busy)])
        origin, destination = kinds[:, :2].astype(np.int64).T
        problem = Problem(
            self._network,
            np.bincount(region, minlength=self._network.size),
            Groups(origin, destination, count, weight=kinds[:, 2], set_down_cost=kinds[:, 3]),
            self.horizon,
            self._settings.lambda1,
            self._settings.lambda2,
            idle_is_waste=False,
        )
        return Counts(problem, region, vehicle_group, rider_group)

    def _waiting_passengers(self, snapshot: Snapshot) -> Floats:
        """Each rider's origin, destination, weight and set-down cost."""
        riders, network = snapshot.riders, self._network
        origin = self._regions.locate(riders.position)
        destination = self._regions.locate(riders.destination)

        # A trip inside one region still takes a vehicle for about a step, so it counts as a
        # trip to the neighbour nearest its destination.
        local = np.flatnonzero(origin == destination)
        arcs = network.leaving[origin[local]]
        gap_s = self._travel.seconds(
            riders.destination[local, None], self._regions.stops[network.head[arcs]]
        )
        nearest = np.where(network.is_move[arcs], gap_s, np.inf).argmin(axis=1)
        destination[local] = network.head[arcs[np.arange(len(local)), nearest]]

        # Weights grow with the wait, or long trips would starve behind short ones.
        doublings = np.minimum(riders.elapsed_s // self._settings.patience_s, _MOST_DOUBLINGS)
        weight = 2.0 ** (doublings + _TRANSFER_DOUBLINGS * riders.in_transfer)
        return np.column_stack([origin, destination, weight, np.zeros(len(riders))])

    def _set_down_steps(self, snapshot: Snapshot, region: Ints) -> Floats:
        """The steps that setting each vehicle's rider down would lose, unseen by the model."""
        vehicles, travel, settings = snapshot.vehicles, self._travel, self._settings
        cost = np.full(len(vehicles), _NEVER)
        waiting = snapshot.riders.position[snapshot.unassigned_riders()]
        able = np.flatnonzero(vehicles.may_hand_off)
        here, there = vehicles.position[able], vehicles.free_at[able]
        stop = self._regions.stops[region[able]]
        detour_s = travel.seconds(here, stop) + travel.seconds(stop, there)
        detour_s -= travel.seconds(here, there)
        onward_s = travel.seconds_table(self._regions.stops, waiting).min(axis=1)[region[able]]
        lost_s = detour_s + onward_s + 2 * settings.stop_time_s + settings.handoff_penalty_s
        # Rounding up to quarter steps keeps the groups few.
        cost[able] = np.ceil(4 * lost_s / self._step_s + 1e-6) / 4
        return cost
