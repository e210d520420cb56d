"""Solves the regional model written out in full, with a column for every flow.

It solves the ILP, and is the oracle that column generation is tested and timed against.
"""

import numpy as np
from scipy import sparse

from amod_dispatch.policies.regional.model import Problem, Step
from amod_dispatch.policies.regional.vehicle_flow import vehicle_rows
from amod_dispatch.policies.solver import LinearProgram


def solve_in_full(problem: Problem, *, integer: bool = False) -> list[Step]:
    """Solves the model as published, with equations (11) and (14) substituted for v and c."""
    network, horizon = problem.network, problem.horizon
    regions, arcs = network.size, len(network.tail)

    # What leaves a region in one step is what entered it in the step before.
    balance, vehicles = vehicle_rows(problem)
    # In (4) a passenger who moves takes a vehicle along, whatever their destination.
    needs_vehicle = sparse.diags(np.tile(network.is_move, horizon) * 1.0)
    matrix = sparse.bmat(
        [
            [sparse.kron(balance, sparse.eye(regions)), None],  # (3)
            [sparse.kron(balance @ needs_vehicle, np.ones((1, regions))), balance],  # (4)
        ],
        format="csc",
    )
    matrix.eliminate_zeros()

    passengers = np.zeros((horizon, regions, regions))
    passengers[0] = problem.passengers
    supply = np.concatenate([passengers.ravel(), vehicles])

    hops_left = network.hops[network.head]
    carry_cost = np.tile(hops_left > 0, (horizon, 1, 1)) * 1.0  # (16)
    carry_cost[-1] += problem.lambda1 * hops_left  # (17)
    empty_cost = np.tile(problem.empty_cost, horizon)  # (18)

    program = LinearProgram(supply, supply)
    program.add_columns(np.concatenate([carry_cost.ravel(), empty_cost]), matrix)
    if integer:
        program.require_integers()
    program.solve()

    values = np.round(program.values()) if integer else program.values()
    carry = values[: carry_cost.size].reshape(carry_cost.shape) * network.is_move[:, None]
    rebalance = values[carry_cost.size :].reshape(horizon, arcs) * network.is_move
    return [Step(*moves) for moves in zip(carry, rebalance, strict=True)]
