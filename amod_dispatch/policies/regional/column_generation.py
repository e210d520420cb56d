"""Solves the regional model's LP relaxation by column generation, with paths as the columns.

Passengers affect each other only through the vehicle rows (4). Given those rows' duals, the
best path for every group comes from one backward pass over the steps.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from amod_dispatch.arrays import Floats, Ints
from amod_dispatch.policies.regional.model import Problem, Step
from amod_dispatch.policies.regional.vehicle_flow import least_rebalancing, vehicle_rows
from amod_dispatch.policies.solver import LinearProgram

_TOLERANCE = 1e-9  # A smaller reduced cost or flow is taken for zero.


@dataclass(frozen=True)
class Relaxation:
    """The LP's optimum: the paths in use, and the empty moves."""

    problem: Problem
    group: Ints
    """The group of passengers that takes each path."""
    arcs: Ints
    """The arc taken, by path and step."""
    flow: Floats
    """How many passengers take each path."""
    rebalance: Floats
    """How many vehicles drive empty, by step and arc."""

    def steps(self) -> list[Step]:
        network = self.problem.network
        destination = self.problem.groups.destination[self.group]
        steps = []
        for arcs, rebalance in zip(self.arcs.T, self.rebalance, strict=True):
            carry = np.zeros((len(network.tail), network.size))
            np.add.at(carry, (arcs, destination), self.flow * network.is_move[arcs])
            steps.append(Step(carry, rebalance))
        return steps


def relax(problem: Problem) -> Relaxation:
    master = _Master(problem)
    pricing = _Pricing(problem)
    vehicle_duals = np.zeros(problem.horizon * problem.network.size)
    group_duals = np.zeros(len(problem.groups))
    while True:
        arcs, priced = pricing.best_paths(vehicle_duals)
        improving = np.flatnonzero(priced - pricing.staying_cost - group_duals < -_TOLERANCE)
        if not master.add_paths(improving, arcs[improving], pricing):
            return master.optimum()
        vehicle_duals, group_duals = master.solve()


class _Pricing:
    """The pricing problem: finds each group's cheapest path, given the master LP's duals."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        groups = problem.groups
        # Groups with the same destination and weight share one table of costs to go.
        kinds, kind = np.unique(
            np.column_stack([groups.destination, groups.weight]), axis=0, return_inverse=True
        )
        self._kind = kind.ravel()
        hops = problem.network.hops[:, kinds[:, 0].astype(int)]
        self._step_cost = (hops > 0) * kinds[:, 1]
        self._final_cost = problem.lambda1 * hops * kinds[:, 1]
        staying = np.repeat(groups.origin[:, None], problem.horizon, axis=1)
        self.staying_cost = self.cost(np.arange(len(groups)), staying)

    def cost(self, group: Ints, arcs: Ints) -> Floats:
        """The cost that each passenger's path adds to the objective."""
        network, kind = self._problem.network, self._kind[group]
        regions = network.head[arcs]
        return (
            self._step_cost[regions, kind[:, None]].sum(axis=1)
            + self._final_cost[regions[:, -1], kind]
            + self._problem.groups.set_down_cost[group] * ~network.is_move[arcs[:, 0]]
        )

    def best_paths(self, vehicle_duals: Floats) -> tuple[Ints, Floats]:
        """Each group's cheapest path, and its cost including the duals of the vehicles it uses."""
        problem, network = self._problem, self._problem.network
        duals = np.zeros((problem.horizon + 1, network.size))
        duals[:-1] = vehicle_duals.reshape(problem.horizon, network.size)
        vehicle_cost = (duals[1:, network.head] - duals[:-1, network.tail]) * network.is_move

        to_go = self._final_cost
        by_arc = np.empty((problem.horizon, len(network.tail), to_go.shape[1]))
        for step in reversed(range(problem.horizon)):
            by_arc[step] = (self._step_cost + to_go)[network.head] + vehicle_cost[step, :, None]
            to_go = by_arc[step][network.leaving].min(axis=1)

        region, each = problem.groups.origin, np.arange(len(problem.groups))
        arcs = np.empty((len(each), problem.horizon), dtype=np.int64)
        for step in range(problem.horizon):
            choices = network.leaving[region]
            costs = by_arc[step][choices, self._kind[:, None]]
            if step == 0:
                costs += problem.groups.set_down_cost[:, None] * ~network.is_move[choices]
                priced = costs.min(axis=1)
            arcs[:, step] = choices[each, costs.argmin(axis=1)]
            region = network.head[arcs[:, step]]
        return arcs, priced


class _Master:
    """The master LP, over the paths so far. A group's slack is its passengers who never move."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._drives, supply = vehicle_rows(problem)
        self._program = LinearProgram(
            np.concatenate([supply, np.full(len(problem.groups), -np.inf)]),
            np.concatenate([supply, problem.groups.count]),
        )
        self._program.use_primal_simplex()
        self._program.add_columns(np.tile(problem.empty_cost, problem.horizon), self._drives)
        # That nobody moves is feasible, and HiGHS would take a pivot for each row to find it out.
        is_group_row = np.arange(len(supply) + len(problem.groups)) >= len(supply)
        self._program.start_from(np.tile(~problem.network.is_move, problem.horizon), is_group_row)
        self._paths: dict[bytes, None] = {}
        self._solved = False

    def add_paths(self, group: Ints, arcs: Ints, pricing: _Pricing) -> bool:
        """Adds the paths that are new as columns, and returns whether to solve again."""
        # Thousands of tuples would set off the garbage collector, which bytes do not.
        keys = [path.tobytes() for path in np.column_stack([group, arcs])]
        # A known path can look improving, by less than the solver's own tolerance.
        new = np.array([key not in self._paths for key in keys], dtype=bool)
        if not new.any():
            return not self._solved
        self._paths.update(dict.fromkeys(keys))
        group, arcs = group[new], arcs[new]
        cost = pricing.cost(group, arcs) - pricing.staying_cost[group]
        self._program.add_columns(cost, self._columns(group, arcs))
        return True

    def _columns(self, group: Ints, arcs: Ints) -> sparse.csc_matrix:
        """Each path's coefficients: the vehicles that it takes and gives back, and its group."""
        problem, network = self._problem, self._problem.network
        # A passenger takes a vehicle on starting to move, and gives it back on stopping.
        taken = np.diff(network.is_move[arcs].astype(float), prepend=0)
        vehicle_row = np.arange(problem.horizon) * network.size + network.tail[arcs]
        values = np.column_stack([taken, np.ones(len(group))])
        rows = np.column_stack([vehicle_row, self._drives.shape[0] + group])
        is_entry = values != 0
        starts = np.append(0, is_entry.sum(axis=1).cumsum())
        shape = self._drives.shape[0] + len(problem.groups), len(group)
        return sparse.csc_matrix((values[is_entry], rows[is_entry], starts), shape)

    def solve(self) -> list[Floats]:
        """Solves the LP, and returns the duals of the vehicle rows and of the group rows."""
        self._program.solve()
        self._solved = True
        return np.split(self._program.duals(), [self._drives.shape[0]])

    def optimum(self) -> Relaxation:
        problem = self._problem
        empty, flow = np.split(self._program.values(), [self._drives.shape[1]])
        used = flow > _TOLERANCE
        paths = np.frombuffer(b"".join(self._paths), np.int64).reshape(-1, 1 + problem.horizon)
        group, arcs = paths[used, 0], paths[used, 1:]
        rebalance = empty.reshape(problem.horizon, -1).clip(min=0) * problem.network.is_move
        if problem.idle_is_waste:
            loaded = np.zeros_like(rebalance)
            np.add.at(loaded, (np.arange(problem.horizon), arcs), flow[used, None])
            rebalance = least_rebalancing(problem, loaded * problem.network.is_move)
        return Relaxation(problem, group, arcs, flow[used], rebalance)
