"""Turns a snapshot into the regional model's counts of vehicles and passengers by region."""

from dataclasses import dataclass

import numpy as np

from amod_dispatch.arrays import Ints
from amod_dispatch.city.regions import Regions
from amod_dispatch.policies.interface import NOBODY, Context, Riders, Snapshot
from amod_dispatch.policies.regional.model import Groups, Network, Problem
from amod_dispatch.policies.regional.offers import OfferFinder, Offers
from amod_dispatch.policies.timing import Timeline

_LONGEST_DEFAULT_HORIZON = 8
"""The default lets a vehicle that is free in the next step carry a rider across the graph, up to
this many steps. More take longer to solve, and do not shorten the mean wait."""
_MOST_DOUBLINGS = 10  # A rider's weight doubles after each `patience_s`, up to this often.
_TRANSFER_DOUBLINGS = 2  # A rider who is changing vehicle has these further doublings.
_MOST_GROUPS = 500
"""With 60 regions, the LP takes a tenth of a second for this many, and seconds for 3,000."""


@dataclass(frozen=True)
class Counts:
    """An instance of the model, and where a snapshot's riders count in it."""

    problem: Problem
    rider_group: Ints
    """Each rider's group of passengers, or NOBODY if their pickup is less than a step away."""
    doublings: Ints
    """How many times each rider's weight has doubled."""
    offers: Offers
    """The riders on board who may be set down. They are the problem's last groups, one each."""


class ProblemBuilder:
    def __init__(self, context: Context, regions: Regions) -> None:
        self._context = context
        self._regions = regions
        self._network = network = Network(regions.graph)
        self._offers = OfferFinder(context, regions)
        self.step_s = context.hop_s(regions)
        self.horizon = context.settings.horizon_steps or min(
            int(network.hops.max()) + 2, _LONGEST_DEFAULT_HORIZON
        )

    def count(self, snapshot: Snapshot) -> Counts:
        """Builds the model's instance for a snapshot.

        Only waiting riders and a few offers of a handoff are passengers. Any other rider on board
        will be driven to the end, so their vehicle just joins the model when and where it is free.
        """
        settings, riders, network = self._context.settings, snapshot.riders, self._network
        timeline, waiting = self._after_promised_rides(snapshot)
        step = np.floor(timeline.free_in_s / self.step_s + 0.5).astype(np.int64)
        region = self._regions.locate(timeline.free_at)

        # Weights grow with the wait, or long trips would starve behind short ones.
        waited = np.minimum(riders.elapsed_s // settings.patience_s, _MOST_DOUBLINGS)
        doublings = waited.astype(np.int64) + _TRANSFER_DOUBLINGS * riders.in_transfer
        trips = np.column_stack([*self._trips(riders, waiting), doublings[waiting]])
        rider_group = np.full(len(riders), NOBODY)
        kinds, rider_group[waiting] = group_trips(trips, network.hops, _MOST_GROUPS)

        offers = self._offers.find(snapshot, riders.position[waiting], is_busy=step > 0)
        groups = self._groups(kinds, rider_group[waiting], offers, region[offers.vehicle])
        step[offers.vehicle], region[offers.vehicle] = 0, offers.region

        joining = np.zeros((self.horizon, network.size), dtype=np.int64)
        is_later = (step > 0) & (step < self.horizon)
        np.add.at(joining, (step[is_later], region[is_later]), 1)
        problem = Problem(
            network,
            np.bincount(region[step == 0], minlength=network.size),
            groups,
            self.horizon,
            settings.lambda1,
            settings.lambda2,
            idle_is_waste=False,
            joining=joining,
        )
        return Counts(problem, rider_group, doublings, offers)

    def _groups(self, kinds: Ints, group: Ints, offers: Offers, bound_for: Ints) -> Groups:
        """The groups of waiting riders, and then one for each offer's rider."""
        origin, destination, doublings = kinds.T
        # Riders on board weigh as much as the most urgent, so that only saved time sets one down.
        weight = np.full(len(bound_for), 2.0 ** doublings.max(initial=0))
        return Groups(
            origin=np.append(origin, offers.region),
            destination=np.append(destination, bound_for),
            count=np.append(np.bincount(group), np.ones_like(bound_for)),
            weight=np.append(2.0**doublings, weight),
            set_down_cost=np.append(np.zeros(len(kinds)), weight * offers.lost_s / self.step_s),
        )

    def _after_promised_rides(self, snapshot: Snapshot) -> tuple[Timeline, Ints]:
        """When vehicles are free after the pickups due within a step, and which riders are left."""
        timeline = Timeline(snapshot, self._context.travel, self._context.settings.stop_time_s)
        promised = snapshot.plan.fetch.copy()
        fetching = np.flatnonzero(promised != NOBODY)
        is_later = timeline.pickup_in_s(fetching, promised[fetching]) > self.step_s
        promised[fetching[is_later]] = NOBODY
        return timeline, np.flatnonzero(np.isinf(timeline.carry(promised)))

    def _trips(self, riders: Riders, rows: Ints) -> tuple[Ints, Ints]:
        """The regions in which these riders start and end."""
        network, ends = self._network, riders.destination[rows]
        origin, destination = map(self._regions.locate, (riders.position[rows], ends))

        # A trip inside one region still takes a vehicle for about a step, so it counts as a
        # trip to the neighbour nearest its destination.
        local = np.flatnonzero(origin == destination)
        arcs = network.leaving[origin[local]]
        stops = self._regions.stops[network.head[arcs]]
        gap_s = self._context.travel.seconds(ends[local, None], stops)
        nearest = np.where(network.is_move[arcs], gap_s, np.inf).argmin(axis=1)
        destination[local] = network.head[arcs[np.arange(len(local)), nearest]]
        return origin, destination


def group_trips(trips: Ints, hops: Ints, most: int) -> tuple[Ints, Ints]:
    """Groups rows of origin, destination and doublings. Returns the groups, and each row's.

    Beyond `most` groups, the riders of the lightest join the most similar group from their own
    region, so that the model still knows how many wait in each.
    """
    kinds, group, count = np.unique(trips, axis=0, return_inverse=True, return_counts=True)
    if len(kinds) <= most:
        return kinds, group.ravel()
    origin, destination, doublings = kinds.T
    heaviest = np.argsort(-count * 2.0**doublings, kind="stable")
    is_kept = np.zeros(len(kinds), dtype=bool)
    is_kept[heaviest[:most]] = True
    is_kept[heaviest[np.unique(origin[heaviest], return_index=True)[1]]] = True

    joins = np.arange(len(kinds))
    for region in np.unique(origin[~is_kept]):
        kept, light = (np.flatnonzero((origin == region) & side) for side in (is_kept, ~is_kept))
        difference = hops[destination[light, None], destination[kept]]
        difference += np.abs(doublings[light, None] - doublings[kept])
        joins[light] = kept[difference.argmin(axis=1)]
    return kinds[is_kept], (is_kept.cumsum() - 1)[joins[group.ravel()]]
