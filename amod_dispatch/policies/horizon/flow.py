"""The receding-horizon LP: a minimum-cost flow of empty vehicles through regions and steps.

Each node of the network is split into an entry and an exit. Vehicles that come free arrive at the
entry, and requests take vehicles from it. The rest pass to the exit as idle vehicles, which earn
the waiting time that they save. From the exit a vehicle stays, or drives to a neighbour. A request
that finds no vehicle is backlogged to the next step, and pays for that step's wait.
docs/horizon.md has the equations.
"""

import numpy as np
from scipy.special import ndtr

from amod_dispatch.arrays import Floats, Ints
from amod_dispatch.city.regions import Regions
from amod_dispatch.policies.horizon.network import Drives, TimeExpandedNetwork
from amod_dispatch.policies.interface import Context
from amod_dispatch.policies.network_simplex import OUTSIDE, MinCostFlow

_EMPTY_DRIVING_COST = 0.22  # The seconds of waiting that one second of empty driving is worth.
_PICKUP_RADII = 1.0  # The drive to a pickup from a region's only idle vehicle, in region radii.
_SHORTAGE_STEPS = 0.5  # The extra wait of a rider whose region has run out of idle vehicles.
_EVEN_SHARE = 0.1  # In case the forecast is wrong, each region also gets this share of the mean.
_LEAST_REQUESTS = 0.003  # And this many requests a step, for each vehicle of an even spread.
_LATER_SHARE = 0.5  # The share of a vehicle's usual idle time that it earns after the horizon.
_STALE_SHARE = 0.1  # Idle vehicles are valued afresh once the forecast has changed by this share.
_MOST_PLACES = 50_000  # The regions' radii are measured on a sample of up to this many trip ends.
_WORK = 2_000_000  # How many nodes the solver may visit in one tick, which takes about 0.2 s.


class FlowProgram:
    """The LP, built once. Only its data change, so each solve starts at the last basis."""

    def __init__(self, context: Context, regions: Regions, step_s: float, steps: int) -> None:
        self._radius_s, self._step_s = _radius_s(context, regions, step_s), step_s
        self._network = network = TimeExpandedNetwork(regions, context.travel, step_s, steps)
        self.tail, self.head = network.tail, network.head
        self._vehicles_per_region = context.fleet_size / len(regions)

        entry = np.arange(len(network))
        terminal = np.unique(network.terminal[network.terminal != OUTSIDE])
        exit_ = len(network) + len(terminal) + entry
        departure = exit_[-1] + 1 + np.arange(len(regions))
        arcs = _ArcList()
        node, following = network.stays()
        arcs.add(exit_[node], following, 0.0)
        arcs.add(following, node, step_s)  # The backlog: a rider takes a vehicle a step late.
        # A region's first drives all pass through one arc, which its spare vehicles bound.
        self._departures = arcs.add(exit_[: len(regions)], departure, 0.0)
        (drives, later), start = network.drives(), np.append(departure, exit_[len(regions) :])
        moves = arcs.add(start[drives.start], drives.end, _cost_s(drives))
        self._first_moves = moves[: len(self.tail)]
        if len(terminal):
            arcs.add(terminal, OUTSIDE, 0.0)  # Vehicles that are left over.
            arcs.add(OUTSIDE, terminal, network.terminal_s)  # Riders who are left over.
            arcs.add(later.start, later.end, _cost_s(later))

        self._tier_edges = _tier_edges(self._vehicles_per_region)
        widths = np.outer(network.sizes, np.diff(self._tier_edges))
        arcs.add(entry, exit_, 0.0)  # Idle vehicles beyond the last tier earn nothing.
        self._idle = arcs.add(entry[:, None], exit_[:, None], np.zeros(widths.shape))
        self._flow = MinCostFlow(departure[-1] + 1, *arcs.columns())
        self._flow.capacity[self._idle] = widths.ravel()
        self._valued_requests = np.zeros(network.node.shape)
        self._net_drop_offs = np.zeros(network.node.shape)
        self._work = _WORK

    def set_forecast(self, requests: Floats, drop_offs: Floats, idle_share: float) -> None:
        """Sets the requests and drop-offs by step and region, and the fleet's idle share."""
        self._net_drop_offs = drop_offs - requests
        # New costs take many more pivots than new supplies do.
        if np.abs(requests - self._valued_requests).sum() > _STALE_SHARE * requests.sum():
            self._flow.set_costs(self._idle, -self._idle_value_s(requests, idle_share).ravel())
            self._valued_requests = requests

    def solve(self, supply: Floats, spare: Floats) -> bool:
        """Works on the LP for a supply by step and region, and the spare vehicles by region.

        Returns whether it is solved. A very large LP needs several calls at first, so that no one
        tick is held up for long. Each resumes the last, with a higher limit on its work.
        """
        self._flow.supply[: len(self._network)] = self._network.total(supply + self._net_drop_offs)
        self._flow.capacity[self._departures] = spare
        is_solved = self._flow.solve(self._work)
        self._work = _WORK if is_solved else self._work * 9 // 8
        return is_solved

    def first_moves(self) -> Floats:
        """How many vehicles the solution sends along each arc of the first step."""
        return self._flow.flow[self._first_moves]

    def price_s(self) -> Floats:
        """The waiting that one more vehicle would save, by step (the terminal last) and region."""
        return self._flow.duals()[self._network.node_or_terminal]

    def _idle_value_s(self, requests: Floats, idle_share: float) -> Floats:
        """The waiting that one idle vehicle saves in a step, by node and tier."""
        network, edges, widths = self._network, self._tier_edges, np.diff(self._tier_edges)
        vehicles = self._vehicles_per_region
        rate = requests + _EVEN_SHARE * requests.mean(axis=1)[:, None] + _LEAST_REQUESTS * vehicles
        # The nearest of k vehicles is about 1 / sqrt(k) of the region's radius away.
        nearer = -np.diff(_PICKUP_RADII / np.sqrt(edges + 0.25)) / widths
        pickup_s = (rate * self._radius_s)[..., None] * nearer
        runs_out = ndtr(-(edges[:-1] + widths / 2) / np.sqrt(rate)[..., None])
        value_s = pickup_s + _SHORTAGE_STEPS * self._step_s * runs_out
        # On a quiet night, vehicles stand for many horizons where the last step leaves them.
        value_s[-1] *= 1 + _LATER_SHARE * idle_share * vehicles / rate[-1].mean()
        totals_s = np.column_stack([network.total(tier) for tier in np.moveaxis(value_s, 2, 0)])
        return totals_s / network.sizes[:, None]


class _ArcList:
    """The arcs of a network that is being built."""

    def __init__(self) -> None:
        self._parts: list[list[np.ndarray]] = []
        self._count = 0

    def add(self, tail: Ints | int, head: Ints | int, cost: Floats | float) -> Ints:
        """Adds arcs, and returns their indices."""
        self._parts.append([part.ravel() for part in np.broadcast_arrays(tail, head, cost)])
        first, self._count = self._count, self._count + len(self._parts[-1][0])
        return np.arange(first, self._count)

    def columns(self) -> tuple[Ints, Ints, Floats]:
        tail, head, cost = map(np.concatenate, zip(*self._parts, strict=True))
        return tail, head, cost


def _cost_s(drives: Drives) -> Floats:
    """The cost of each empty drive. Any part after the horizon also counts as a rider's wait."""
    return _EMPTY_DRIVING_COST * drives.drive_s + drives.late_s


def _radius_s(context: Context, regions: Regions, step_s: float) -> Floats:
    """The mean drive from each region's stop to its trip ends, or half a step if it has none."""
    places = context.places[:: len(context.places) // _MOST_PLACES + 1]
    region = regions.locate(places)
    drive_s = context.travel.seconds(regions.stops[region], places)
    total_s = np.bincount(region, drive_s, len(regions)) + step_s / 2
    return total_s / (np.bincount(region, minlength=len(regions)) + 1)


def _tier_edges(most: float) -> Floats:
    """The counts of idle vehicles at which the value of one more steps down: 0, 1, 2, 3, 5, 8..."""
    edges = [0.0, 1.0, 2.0, 3.0, 5.0]
    while edges[-1] < most:
        edges.append(edges[-1] + edges[-2])
    return np.array(edges)
