"""The receding-horizon LP: a minimum-cost flow of empty vehicles through regions and steps.

Each node of the network is split into an entry and an exit. Vehicles that come free arrive at the
entry, and requests take vehicles from it. The rest pass to the exit as idle vehicles, which earn
the waiting time that they save. From the exit a vehicle stays, or drives to a neighbour. A request
that finds no vehicle is backlogged to the next step, and pays for that step's wait.
docs/horizon.md has the equations.
"""

import numpy as np
from scipy import sparse
from scipy.special import ndtr

from amod_dispatch.arrays import Floats, Ints
from amod_dispatch.city.regions import Regions
from amod_dispatch.policies.horizon.network import OUTSIDE, Drives, TimeExpandedNetwork
from amod_dispatch.policies.interface import Context
from amod_dispatch.policies.solver import LinearProgram

_EMPTY_DRIVING_COST = 0.15  # The seconds of waiting that one second of empty driving is worth.
_PICKUP_RADII = 1.3  # The drive to a pickup from a region's only idle vehicle, in region radii.
_SHORTAGE_STEPS = 0.3  # The extra wait of a rider whose region has run out of idle vehicles.
_STALE_SHARE = 0.1  # Idle vehicles are valued afresh once the forecast has changed by this share.
_MOST_PLACES = 50_000  # The regions' radii are measured on a sample of up to this many trip ends.
_LEAST_ITERATIONS = 3000  # The simplex pivots allowed in one tick. A large network gets more.


class FlowProgram:
    """The LP, built once. Only bounds and costs change, so each solve starts at the last basis."""

    def __init__(self, context: Context, regions: Regions, step_s: float, steps: int) -> None:
        self._radius_s, self._step_s = _radius_s(context, regions, step_s), step_s
        self._network = network = TimeExpandedNetwork(regions, context.travel, step_s, steps)
        self.tail, self.head = network.tail, network.head

        entry = np.arange(len(network))
        terminal = np.unique(network.terminal[network.terminal != OUTSIDE])
        exit_ = len(network) + len(terminal) + entry
        departure = exit_[-1] + 1 + np.arange(len(regions))
        self._rows = departure[-1] + 1
        self._program = LinearProgram(np.zeros(self._rows), np.zeros(self._rows))
        self._program.tune_for_networks()
        self._iterations = self._usual_iterations = max(len(network) * 3 // 2, _LEAST_ITERATIONS)

        self._net_supply = self._add_arcs(OUTSIDE, entry, 0.0)
        node, following = network.stays()
        self._add_arcs(exit_[node], following, 0.0)
        self._add_arcs(following, node, step_s)  # The backlog: a rider takes a vehicle a step late.
        # A region's first drives all pass through one arc, which its spare vehicles bound.
        self._departures = self._add_arcs(exit_[: len(regions)], departure, 0.0)
        (drives, later), start = network.drives(), np.append(departure, exit_[len(regions) :])
        moves = self._add_arcs(start[drives.start], drives.end, _cost_s(drives))
        self._first_moves = moves[: len(self.tail)]
        if len(terminal):
            self._add_arcs(terminal, OUTSIDE, 0.0)  # Vehicles that are left over.
            self._add_arcs(OUTSIDE, terminal, network.terminal_s)  # Riders who are left over.
            self._add_arcs(later.start, later.end, _cost_s(later))

        self._valued_requests = np.zeros(network.node.shape)
        self._tier_edges = _tier_edges(context.fleet_size / len(regions))
        self._add_arcs(entry, exit_, 0.0)  # Idle vehicles beyond the last tier earn nothing.
        widths = np.outer(network.sizes, np.diff(self._tier_edges))
        self._idle = self._add_arcs(entry[:, None], exit_[:, None], np.zeros(widths.shape))
        self._program.set_bounds(self._idle, np.zeros(widths.size), widths.ravel())

    def update(self, supply: Floats, spare: Floats, requests: Floats, drop_offs: Floats) -> None:
        """Sets the LP's data: spare vehicles by region, and the other tables by step and region."""
        program = self._program
        net = self._network.total(supply + drop_offs - requests)
        program.set_bounds(self._net_supply, net, net)
        program.set_bounds(self._departures, np.zeros(len(self._departures)), spare)
        # While the costs stand, the last basis stays dual feasible, and the solve is much quicker.
        if np.abs(requests - self._valued_requests).sum() > _STALE_SHARE * requests.sum():
            program.set_costs(self._idle, -self._idle_value_s(requests).ravel())
            self._valued_requests = requests

    def solve(self) -> bool:
        """Works on the LP for a limited number of pivots, and returns whether it is solved.

        A large LP needs several calls at first or after a big change. Each resumes the last with
        a higher limit, so that no one tick is held up for long.
        """
        is_solved = self._program.solve(self._iterations)
        self._iterations = self._usual_iterations if is_solved else self._iterations * 9 // 8
        return is_solved

    def first_moves(self) -> Floats:
        """How many vehicles the solution sends along each arc of the first step."""
        return self._program.values(self._first_moves)

    def price_s(self) -> Floats:
        """The waiting that one more vehicle would save, by step (the terminal last) and region."""
        duals, network = self._program.duals(), self._network
        terminal_s = np.where(network.terminal == OUTSIDE, 0.0, -duals[network.terminal])
        return np.vstack([-duals[network.node], terminal_s])

    def _idle_value_s(self, requests: Floats) -> Floats:
        """The waiting that one idle vehicle saves in a step, by node and tier."""
        network, edges, widths = self._network, self._tier_edges, np.diff(self._tier_edges)
        # The nearest of k vehicles is about 1 / sqrt(k) of the region's radius away.
        nearer = -np.diff(_PICKUP_RADII / np.sqrt(edges + 0.25)) / widths
        pickup_s = (requests * self._radius_s)[..., None] * nearer
        runs_out = ndtr(-(edges[:-1] + widths / 2) / np.sqrt(requests + 1e-9)[..., None])
        value_s = pickup_s + _SHORTAGE_STEPS * self._step_s * runs_out
        totals_s = np.column_stack([network.total(tier) for tier in np.moveaxis(value_s, 2, 0)])
        return totals_s / network.sizes[:, None]

    def _add_arcs(self, tail: Ints | int, head: Ints | int, cost: Floats | float) -> Ints:
        """Adds arcs to the LP, and returns their columns. A row is its outflow less its inflow."""
        tails, heads, costs = (part.ravel() for part in np.broadcast_arrays(tail, head, cost))
        row, arc = np.concatenate([tails, heads]), np.tile(np.arange(len(costs)), 2)
        sign, inside = np.repeat([1.0, -1.0], len(costs)), row != OUTSIDE
        entries = sign[inside], (row[inside], arc[inside])
        matrix = sparse.csc_matrix(entries, (self._rows, len(costs)))
        return self._program.add_columns(costs.astype(float), matrix)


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
