"""The receding-horizon LP: a flow of spare vehicles through regions and steps.

A cell is a region or a district in one step, and has an entry and an exit. Vehicles that come free
arrive at the entry, and requests take vehicles from it. What is left passes to the exit as stock,
which earns the waiting time that it saves. From the exit a vehicle stays, or drives to a neighbour.
A request that finds no vehicle borrows one from the next step, and pays for that step's wait.
Those still waiting at the horizon are fetched in its aftermath, by the vehicles that are left.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.special import ndtr

from amod_dispatch.arrays import Floats, Ints
from amod_dispatch.city.regions import Regions
from amod_dispatch.policies.horizon.cells import BEYOND, Cells, Drives
from amod_dispatch.policies.interface import Context
from amod_dispatch.policies.solver import LinearProgram

_EMPTY_DRIVING_COST = 0.15
"""In seconds of waiting for each second driven."""
_PICKUP_RADII = 1.3
_SHORTAGE_STEPS = 0.3
_STALE_SHARE = 0.1
_MOST_PLACES = 50_000
_LEAST_ITERATIONS = 3000


@dataclass(frozen=True)
class Flow:
    moves: Floats
    """The first step's, by arc."""
    price_s: Floats
    """The waiting that one more vehicle would save, by step and region. The last row is for any
    time after the horizon."""


class FlowProgram:
    """Only bounds and costs change between solves, so each starts from the last basis."""

    def __init__(self, context: Context, regions: Regions, step_s: float, steps: int) -> None:
        self._radius_s, self._step_s = _radius_s(context, regions, step_s), step_s
        self._cells = cells = Cells(regions, context.travel, step_s, steps)
        self.tail, self.head = cells.tail, cells.head

        entry = np.arange(len(cells))
        after = np.unique(cells.after[cells.after != BEYOND])
        exit_ = len(cells) + len(after) + entry
        gate = exit_[-1] + 1 + np.arange(len(regions))
        self._nodes = gate[-1] + 1
        self._program = LinearProgram(np.zeros(self._nodes), np.zeros(self._nodes))
        self._program.tune_for_networks()
        self._iterations = self._usual_iterations = max(len(cells) * 3 // 2, _LEAST_ITERATIONS)

        self._supply = self._add(BEYOND, entry, 0.0)
        cell, following = cells.stays()
        self._add(exit_[cell], following, 0.0)
        self._add(following, cell, step_s)
        # First moves pass a gate, as wide as the number of vehicles that can set off.
        self._gates = self._add(exit_[: len(gate)], gate, 0.0)
        drives, departure = cells.drives(), np.concatenate([gate, exit_[len(gate) :]])
        moves = self._add(departure[drives.start], drives.end, _cost_s(drives))
        self._moves = moves[: len(self.tail)]
        if len(after):
            self._add(after, BEYOND, 0.0)
            self._add(BEYOND, after, cells.aftermath_s)
            later = cells.later_drives()
            self._add(later.start, later.end, _cost_s(later))

        self._costed_for = np.zeros(cells.of.shape)
        self._levels = _stock_levels(context.fleet_size / len(regions))
        self._add(entry, exit_, 0.0)
        widths = np.outer(cells.sizes, np.diff(self._levels))
        self._stock = self._add(entry[:, None], exit_[:, None], np.zeros(widths.shape))
        self._program.set_bounds(self._stock, np.zeros(widths.size), widths.ravel())

    def pose(self, supply: Floats, movable: Floats, requests: Floats, drop_offs: Floats) -> None:
        """`movable` vehicles could set off at once, by region. The rest are by step and region."""
        program = self._program
        net = self._cells.total(supply + drop_offs - requests)
        program.set_bounds(self._supply, net, net)
        program.set_bounds(self._gates, np.zeros(len(self._gates)), movable)
        # While the costs stand, the last basis stays dual feasible, and the solve is much quicker.
        if np.abs(requests - self._costed_for).sum() > _STALE_SHARE * requests.sum():
            program.set_costs(self._stock, -self._stock_worth_s(requests).ravel())
            self._costed_for = requests

    def solve(self) -> bool:
        """False if it needs longer, as a large program does at first or after an upset.

        The next call goes on from there with more effort, so that no one tick is held up for long.
        """
        is_solved = self._program.solve_within(self._iterations)
        self._iterations = self._usual_iterations if is_solved else self._iterations * 9 // 8
        return is_solved

    def flow(self) -> Flow:
        moves, duals = self._program.solution(self._moves)
        after_s = np.where(self._cells.after == BEYOND, 0.0, -duals[self._cells.after])
        return Flow(moves, np.vstack([-duals[self._cells.of], after_s]))

    def _stock_worth_s(self, requests: Floats) -> Floats:
        """What a vehicle in each tier of stock saves, by cell and tier."""
        levels, widths = self._levels, np.diff(self._levels)
        # The nearest of k vehicles is about 1 / sqrt(k) of the region's radius away.
        nearer = -np.diff(_PICKUP_RADII / np.sqrt(levels + 0.25)) / widths
        pickup_s = (requests * self._radius_s)[..., None] * nearer
        runs_out = ndtr(-(levels[:-1] + widths / 2) / np.sqrt(requests + 1e-9)[..., None])
        worth_s = pickup_s + _SHORTAGE_STEPS * self._step_s * runs_out
        totals_s = np.column_stack([self._cells.total(tier) for tier in np.moveaxis(worth_s, 2, 0)])
        return totals_s / self._cells.sizes[:, None]

    def _add(self, tail: Ints | int, head: Ints | int, cost: Floats | float) -> Ints:
        """Adds arcs. Each node's row is what leaves it less what enters it."""
        tails, heads, costs = (part.ravel() for part in np.broadcast_arrays(tail, head, cost))
        node, arc = np.concatenate([tails, heads]), np.tile(np.arange(len(costs)), 2)
        sign, inside = np.repeat([1.0, -1.0], len(costs)), node != BEYOND
        matrix = sparse.csc_matrix(
            (sign[inside], (node[inside], arc[inside])), (self._nodes, len(costs))
        )
        return self._program.add_columns(costs.astype(float), matrix)


def _cost_s(drives: Drives) -> Floats:
    """In the aftermath a vehicle drives only to a rider, who waits meanwhile."""
    return _EMPTY_DRIVING_COST * drives.drive_s + drives.late_s


def _radius_s(context: Context, regions: Regions, step_s: float) -> Floats:
    """The mean drive from each stop to its region's trips. Half a step if it has none."""
    places = context.places[:: len(context.places) // _MOST_PLACES + 1]
    region = regions.locate(places)
    drive_s = context.travel.seconds(regions.stops[region], places)
    total_s = np.bincount(region, drive_s, len(regions)) + step_s / 2
    return total_s / (np.bincount(region, minlength=len(regions)) + 1)


def _stock_levels(most: float) -> Floats:
    """The edges of tiers that widen as each vehicle matters less: 0, 1, 2, 3, 5, 8, ..."""
    levels = [0.0, 1.0, 2.0, 3.0, 5.0]
    while levels[-1] < most:
        levels.append(levels[-1] + levels[-2])
    return np.array(levels)
