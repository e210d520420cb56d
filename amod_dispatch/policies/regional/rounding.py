"""Turns the regional LP's fractions of vehicles and passengers into whole ones."""

from dataclasses import dataclass

import numpy as np

from amod_dispatch.arrays import Floats, Ints, rank_in_group
from amod_dispatch.policies.regional.column_generation import Relaxation, relax
from amod_dispatch.policies.regional.model import Network, Problem, Step, propagate

_NOISE = 1e-6  # A flow this near to a whole number is taken to be whole.
EMPTY = -1  # In place of a group, for vehicles that carry nobody.


@dataclass(frozen=True)
class Moves:
    """The moves of the first step in whole numbers of vehicles, as parallel arrays."""

    arc: Ints
    group: Ints
    """The group of passengers that each move carries, or EMPTY."""
    count: Ints


def round_first_step(relaxation: Relaxation) -> Moves:
    """Rounds the LP's first step, so that a region that sends anything sends a whole vehicle.

    Every flow is floored. Each region then rounds up its largest remainders, loaded vehicles
    before empty ones, until as many vehicles leave as in the LP, rounded up.
    """
    problem, network = relaxation.problem, relaxation.problem.network
    arc, group, flow = _first_moves(relaxation)
    region, loaded = network.tail[arc], group != EMPTY
    count = np.floor(flow + _NOISE).astype(np.int64)
    remainder = flow - count

    owed = np.ceil(np.bincount(region, remainder, network.size) - _NOISE)
    owed = np.minimum(owed, problem.vehicles - np.bincount(region, count, network.size))
    unmoved = problem.groups.count - np.bincount(group[loaded], count[loaded], len(problem.groups))
    for move in np.lexsort((-remainder, ~loaded)):
        if remainder[move] <= _NOISE or owed[region[move]] < 1:
            continue
        if loaded[move]:
            if unmoved[group[move]] < 1:
                continue
            unmoved[group[move]] -= 1
        count[move] += 1
        owed[region[move]] -= 1
    return Moves(arc[count > 0], group[count > 0], count[count > 0])


def boarding_steps(relaxation: Relaxation, group: Ints) -> Ints:
    """The step in which each of these passengers first moves, or the horizon if they never do.

    The members of a group board in the order given, each once half of them is carried.
    """
    problem = relaxation.problem
    is_under_way = problem.network.is_move[relaxation.arcs].cumsum(axis=1) > 0
    boarded = np.zeros((len(problem.groups), problem.horizon))
    np.add.at(boarded, relaxation.group, relaxation.flow[:, None] * is_under_way)
    return (boarded[group] + _NOISE < rank_in_group(group)[:, None] + 0.5).sum(axis=1)


def _first_moves(relaxation: Relaxation) -> tuple[Ints, Ints, Floats]:
    """The arc, group and flow of every move in the first step."""
    moving = relaxation.problem.network.is_move[relaxation.arcs[:, 0]]
    starts = np.column_stack([relaxation.arcs[moving, 0], relaxation.group[moving]])
    loaded, which = np.unique(starts, axis=0, return_inverse=True)
    empty = np.flatnonzero(relaxation.rebalance[0] > _NOISE)
    carried = np.bincount(which.ravel(), weights=relaxation.flow[moving], minlength=len(loaded))
    return (
        np.concatenate([loaded[:, 0], empty]),
        np.concatenate([loaded[:, 1], np.full(len(empty), EMPTY)]),
        np.concatenate([carried, relaxation.rebalance[0, empty]]),
    )


def round_and_replan(problem: Problem) -> list[Step]:
    """Rounds one step at a time, and solves again from where the rounded step leads."""
    steps: list[Step] = []
    while problem.horizon:
        relaxation = relax(problem)
        ahead = relaxation.steps()
        whole = next((t for t, step in enumerate(ahead) if not is_whole(step)), len(ahead))
        # While the LP's steps are whole, the rest of its plan is still the best.
        taken = [Step(step.carry.round(), step.rebalance.round()) for step in ahead[:whole]]
        for step in taken or [_as_step(problem, round_first_step(relaxation))]:
            steps.append(step)
            problem = problem.after(step)
    return steps


def is_whole(step: Step) -> bool:
    return all(np.abs(flow - flow.round()).max() < _NOISE for flow in (step.carry, step.rebalance))


def _as_step(problem: Problem, moves: Moves) -> Step:
    network, loaded = problem.network, moves.group != EMPTY
    step = Step(np.zeros((len(network.tail), network.size)), np.zeros(len(network.tail)))
    destination = problem.groups.destination[moves.group[loaded]]
    np.add.at(step.carry, (moves.arc[loaded], destination), moves.count[loaded])
    step.rebalance[moves.arc[~loaded]] = moves.count[~loaded]
    return step


def round_as_published(problem: Problem, relaxed: list[Step]) -> list[Step]:
    """Rounds by the paper's equations (33) and (34), cut back wherever they are infeasible."""
    network = problem.network
    tail, is_move = network.tail, network.is_move
    n, b = network.size, network.leaving.shape[1]
    vehicles = lp_vehicles = problem.vehicles.astype(float)
    passengers = lp_passengers = problem.passengers
    steps = []
    for lp in relaxed:
        vehicle_error, passenger_error = vehicles - lp_vehicles, passengers - lp_passengers

        share = np.minimum(passenger_error / b, vehicle_error[:, None] / (n * b))
        carry = _floor(lp.carry + share[tail]) * is_move[:, None]  # (33)
        carry = _cut_back(network, carry, passengers)
        allowed = _cut_back(network, carry.sum(axis=1), vehicles)
        carry = np.diff(np.minimum(carry.cumsum(axis=1), allowed[:, None]), axis=1, prepend=0)

        loaded = np.bincount(tail, weights=carry.sum(axis=1))
        carry_error = loaded - np.bincount(tail, weights=lp.carry.sum(axis=1))
        rebalance = _floor(lp.rebalance + (vehicle_error - carry_error)[tail] / b) * is_move  # (34)
        step = Step(carry, _cut_back(network, rebalance, vehicles - loaded))

        steps.append(step)
        vehicles, passengers = propagate(network, vehicles, passengers, step)
        lp_vehicles, lp_passengers = propagate(network, lp_vehicles, lp_passengers, lp)
    return steps


def _floor(flow: Floats) -> Floats:
    return np.floor(flow + _NOISE).clip(min=0)


def _cut_back(network: Network, wanted: Floats, available: Floats) -> Floats:
    """Grants each arc in turn the flow that it wants, while its region has any left."""
    granted, left = np.zeros_like(wanted), available.copy()
    for arc, region in enumerate(network.tail):
        granted[arc] = np.minimum(wanted[arc], left[region])
        left[region] -= granted[arc]
    return granted
