"""The regional model, in which vehicles and passengers move by one region a step.

docs/regional.md states it, and names the paper whose equations the numbers in brackets are.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import networkx as nx
import numpy as np

from amod_dispatch.arrays import Floats, Ints


class Network:
    """The graph of regions as arcs. Arc i stays in region i, and the later arcs are moves."""

    def __init__(self, graph: nx.Graph) -> None:
        self.size: int = len(graph)
        moves = sorted(arc for i, k in graph.edges if i != k for arc in ((i, k), (k, i)))
        arcs = np.array([(i, i) for i in range(self.size)] + moves, dtype=np.int64)
        self.tail: Ints = arcs[:, 0]
        self.head: Ints = arcs[:, 1]
        self.is_move = self.tail != self.head

        self.hops: Ints = np.zeros((self.size, self.size), dtype=np.int64)
        for region, lengths in nx.all_pairs_shortest_path_length(graph):
            self.hops[region, list(lengths)] = list(lengths.values())

        # One row for each region, padded to a rectangle by repeating the arc that stays.
        leaving = [np.flatnonzero(self.tail == region) for region in range(self.size)]
        self.leaving: Ints = np.repeat(arcs[: self.size, :1], max(map(len, leaving)), axis=1)
        for region, own in enumerate(leaving):
            self.leaving[region, : len(own)] = own


@dataclass(frozen=True)
class Groups:
    """Groups of passengers with the same origin, destination and costs, as parallel arrays."""

    origin: Ints
    destination: Ints
    count: Ints
    weight: Floats
    """How much each group's time and remaining distance count in the objective. 1 in the paper."""
    set_down_cost: Floats
    """The cost of each passenger who does not move in the first step. 0 in the paper."""

    @classmethod
    def from_counts(cls, counts: Floats) -> "Groups":
        """Makes unweighted groups from a table of passengers by origin and destination."""
        origin, destination = np.nonzero(counts)
        count = counts[origin, destination].astype(np.int64)
        return cls(origin, destination, count, np.ones(len(count)), np.zeros(len(count)))

    def __len__(self) -> int:
        return len(self.count)


@dataclass(frozen=True)
class Step:
    """The moves of passengers and empty vehicles in one step. Whoever is not moved stays."""

    carry: Floats
    """The passengers carried, by arc and destination: p in the paper."""
    rebalance: Floats
    """The vehicles that drive empty, by arc: r in the paper."""


@dataclass(frozen=True)
class Problem:
    """One instance of the model: the regions, who is in them, and the objective's weights."""

    network: Network
    vehicles: Ints
    groups: Groups
    horizon: int
    lambda1: float
    lambda2: float
    idle_is_waste: bool = True
    """Whether a standing vehicle costs as much as one that drives empty, as in equation (18)."""
    joining: Ints | None = None
    """The busy vehicles that come free, by step and region. The paper has none.

    Only the LP counts them. `objective` and `after` are for the model as published.
    """

    @property
    def supply(self) -> Floats:
        """The vehicles that enter the model, by step and region."""
        supply = np.zeros((self.horizon, self.network.size))
        supply[0] = self.vehicles
        return supply if self.joining is None else supply + self.joining

    @property
    def empty_cost(self) -> Floats:
        """The cost of one empty vehicle on each arc."""
        return self.lambda2 * (self.network.is_move | self.idle_is_waste)

    @property
    def passengers(self) -> Floats:
        """The passengers at step 0, by origin and destination: c in the paper."""
        counts = np.zeros((self.network.size, self.network.size))
        np.add.at(counts, (self.groups.origin, self.groups.destination), self.groups.count)
        return counts

    def after(self, step: Step) -> "Problem":
        """The unweighted problem that is left once a whole-numbered `step` has been taken."""
        vehicles, passengers = propagate(
            self.network, self.vehicles.astype(float), self.passengers, step
        )
        return replace(
            self,
            vehicles=vehicles.astype(np.int64),
            groups=Groups.from_counts(passengers),
            horizon=self.horizon - 1,
        )


def propagate(
    network: Network, vehicles: Floats, passengers: Floats, step: Step
) -> tuple[Floats, Floats]:
    """Where the vehicles and passengers are after a step, by equations (11) and (14)."""
    vehicles, passengers = vehicles.copy(), passengers.copy()
    driving = step.carry.sum(axis=1) + step.rebalance
    for state, flow in ((vehicles, driving), (passengers, step.carry)):
        np.subtract.at(state, network.tail, flow)
        np.add.at(state, network.head, flow)
    return vehicles, passengers


def objective(problem: Problem, steps: Sequence[Step]) -> float:
    """The cost of a plan, unweighted: U_t + lambda1 U_d + lambda2 U_w, equations (16) to (18)."""
    vehicles, passengers = problem.vehicles.astype(float), problem.passengers
    travelling = wasted = 0.0
    for step in steps:
        vehicles, passengers = propagate(problem.network, vehicles, passengers, step)
        travelling += passengers.sum() - passengers.trace()
        if problem.idle_is_waste:
            wasted += vehicles.sum() - step.carry.sum()
        else:
            wasted += step.rebalance.sum()
    distance_left = (passengers * problem.network.hops).sum()
    return float(travelling + problem.lambda1 * distance_left + problem.lambda2 * wasted)
