"""Refuses a plan that no fleet could carry out, naming the fault in the policy."""

import math
from collections.abc import Iterable

import numpy as np

from amod_dispatch.city.travel import Travel
from amod_dispatch.errors import RunError
from amod_dispatch.policies.interface import NOBODY, Plan, Snapshot, schedule_rows
from amod_dispatch.protocol import HANDOFF, REBALANCE, Goal, GoalKind, Goals


def validate_plan(snapshot: Snapshot, plan: Plan, travel: Travel, stop_time_s: float) -> Plan:
    """Validates a plan, and returns it with each goal list also summarised in the plan's arrays.

    The dispatcher's safeguards read and change the arrays, and so cover every kind of policy.
    """
    vehicles = len(snapshot.vehicles)
    shapes = plan.fetch.shape, plan.move_to.shape, plan.set_down_at.shape
    if shapes != ((vehicles,), (vehicles, 2), (vehicles, 2)):
        raise RunError(f"the plan's arrays must have one row for each of the {vehicles} vehicles")
    later: list[int] = []
    if plan.goals:
        lists = [(row, _read_goals(snapshot, row, goals)) for row, goals in plan.goals.items()]
        plan, schedules = plan.copy(), schedule_rows(snapshot, lists, travel, stop_time_s)
        for (row, goals), schedule in zip(lists, schedules, strict=True):
            if objection := schedule.objection or _objection(snapshot, row, goals):
                raise RunError(f"{snapshot.vehicles.id[row]} cannot do its goals: {objection}")
            later += _summarise(snapshot, plan, row, goals)
    fetched = plan.fetch[plan.fetch != NOBODY].tolist()
    if plan.fetch.dtype.kind != "i" or not set(fetched).issubset(range(len(snapshot.riders))):
        raise RunError("the plan fetches a rider who is not in the snapshot")
    if len({*fetched, *later}) < len(fetched) + len(later):
        raise RunError("the plan sends two vehicles for one rider, or one vehicle twice")
    places = np.concatenate([plan.move_to, plan.set_down_at])
    is_nan = np.isnan(places)
    if np.isinf(places).any() or (is_nan[:, 0] != is_nan[:, 1]).any():
        raise RunError("the plan has a position that is neither finite nor wholly NaN")
    if not (is_nan[vehicles:, 0] | snapshot.vehicles.may_hand_off).all():
        raise RunError("the plan sets down a rider who may not be handed off")
    return plan


def _read_goals(snapshot: Snapshot, row: int, goals: Iterable[Goal]) -> Goals:
    """A policy's goals with plain numbers in them, as it may have used numpy's."""
    if not (isinstance(row, int | np.integer) and 0 <= row < len(snapshot.vehicles)):
        raise RunError(f"the plan has goals for {row!r:.60}, which is not the row of a vehicle")
    try:
        plain = tuple(
            Goal(GoalKind(kind), (float(x), float(y)), ride_id, int(leg))
            for kind, (x, y), ride_id, leg, _ in goals
        )
        if all(math.isfinite(sum(goal.position)) for goal in plain):
            return plain
    except (TypeError, ValueError):
        pass
    raise RunError(f"{snapshot.vehicles.id[row]} needs a list of Goals with finite positions")


def _objection(snapshot: Snapshot, row: int, goals: Goals) -> str:
    """Why the goals are not those that the snapshot's rides need. Empty if they are."""
    riders, fixed = snapshot.riders, snapshot.vehicles.fixed_goals(row)
    own = {goal.ride_id for goal in fixed}
    collected = [rider for rider in riders.collected_by(goals) if riders.id[rider] not in own]
    needed = {*fixed, *(goal for rider in collected for goal in riders.goals(rider))}
    for index, goal in enumerate(goals, 1):
        is_handoff = goal.kind is HANDOFF and any(goal.key == other.key for other in fixed)
        is_last_move = goal.kind is REBALANCE and not goal.ride_id and index == len(goals)
        if not (goal in needed or is_handoff or is_last_move):
            return (
                f"goal {index}, {goal.kind.name} {goal.ride_id!r:.60}, is not one of its fixed "
                "goals, a goal of another waiting rider, a new handoff or a last REBALANCE"
            )
    return ""


def _summarise(snapshot: Snapshot, plan: Plan, row: int, goals: Goals) -> list[int]:
    """Fills the vehicle's rows of the arrays from its goals. Returns the riders after the first."""
    first, *later = snapshot.riders.collected_by(goals) or [NOBODY]
    plan.goals[row], plan.fetch[row] = goals, first
    plan.move_to[row] = plan.set_down_at[row] = np.nan
    for goal in goals:
        if goal.kind is REBALANCE:
            plan.move_to[row] = goal.position
        elif goal.kind is HANDOFF and goal not in snapshot.vehicles.goals[row]:
            plan.set_down_at[row] = goal.position
    return later
