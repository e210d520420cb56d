"""The methods by which `amod solve` solves one instance of the regional model, by name."""

from collections.abc import Callable

import numpy as np

from amod_dispatch.policies.regional.column_generation import relax
from amod_dispatch.policies.regional.full_model import solve_in_full
from amod_dispatch.policies.regional.model import Problem, Step
from amod_dispatch.policies.regional.rounding import round_and_replan, round_as_published
from amod_dispatch.policies.regional.vehicle_flow import least_rebalancing


def _integer_optimum(problem: Problem) -> list[Step]:
    carry = np.array([step.carry for step in solve_in_full(problem, integer=True)])
    rebalance = least_rebalancing(problem, carry.sum(axis=2)).round()
    return [Step(*moves) for moves in zip(carry, rebalance, strict=True)]


METHODS: dict[str, Callable[[Problem], list[Step]]] = {
    "lp": lambda problem: relax(problem).steps(),
    "ilp": _integer_optimum,
    "published": lambda problem: round_as_published(problem, relax(problem).steps()),
    "rounded": round_and_replan,
}
