"""The vehicles' side of the regional model: a flow through regions and steps."""

import numpy as np
from scipy import sparse

from amod_dispatch.arrays import Floats
from amod_dispatch.policies.regional.model import Problem
from amod_dispatch.policies.solver import LinearProgram


def vehicle_rows(problem: Problem) -> tuple[sparse.csc_matrix, Floats]:
    """The matrix and right-hand side that conserve vehicles (4), with a column per step and arc.

    A drive takes a vehicle from its arc's tail, and gives it to the head one step later.
    """
    network = problem.network
    supply = problem.supply.ravel()
    drive = np.arange(problem.horizon * len(network.tail))
    step, arc = np.divmod(drive, len(network.tail))
    taken = step * network.size + network.tail[arc]
    given = (step + 1) * network.size + network.head[arc]
    within = given < len(supply)
    values = np.concatenate([np.ones(len(taken)), -np.ones(within.sum())])
    where = np.concatenate([taken, given[within]]), np.concatenate([drive, drive[within]])
    return sparse.csc_matrix((values, where), (len(supply), len(drive))), supply


def least_rebalancing(problem: Problem, loaded: Floats) -> Floats:
    """The fewest and earliest empty moves that make the `loaded` ones, by step and arc, possible.

    Under (18) standing costs as much as driving empty, so an optimum may wander for nothing.
    This picks one that does not. It is a network flow, so whole numbers stay whole.
    """
    drives, supply = vehicle_rows(problem)
    left = supply - drives @ loaded.ravel()
    cost = np.outer(1 + np.arange(problem.horizon) / problem.horizon**2, problem.network.is_move)
    program = LinearProgram(left, left)
    program.add_columns(cost.ravel(), drives)
    program.solve()
    return program.values().reshape(loaded.shape).clip(min=0) * problem.network.is_move
