"""The settings that choose and tune the policy."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from amod_dispatch.settings.declaration import Group, declare
from amod_dispatch.settings.kinds import FilePath, NameOrClass, Number, Switch


@dataclass(frozen=True)
class DispatchSettings(Group):
    title = "dispatching"

    policy: str | Callable[..., Any] = declare(
        "horizon",
        NameOrClass(),
        "The dispatching policy: a built-in one, an installed one, or `module:Class`.",
    )
    history: Path | None = declare(
        None, FilePath(), "Past trips to learn from, instead of the demand model."
    )
    regions: int | None = declare(
        None,
        Number(1, 2000, whole=True),
        "How many regions to plan on. If unset, one for each of up to 200 `stops` that "
        "vehicles wait at, or else the policy chooses from the fleet size.",
    )
    horizon_steps: int | None = declare(
        None,
        Number(1, 100, whole=True),
        "How many steps to look ahead. If unset, the policy chooses.",
    )
    step_s: float | None = declare(
        None,
        Number(0.05, 86_400),
        "`horizon`: the length of a step. If unset, about the drive between neighbouring stops.",
    )
    solve_every_s: float = declare(
        0.0,
        Number(0, 86_400),
        "`horizon`: the least time between two solves of the LP. At 0 it is solved at every tick. "
        "More makes a long study quicker, and its waits a little longer.",
    )
    forecast: bool = declare(
        True, Switch(), "`horizon`: plan for requests that have not been made yet."
    )
    price_weight: float = declare(
        0.3,
        Number(0, 10),
        "`horizon`: how much the LP's price of a vehicle counts in a pickup or a handoff.",
    )
    lambda1: float = declare(
        0.1,
        Number(0.001, 100),
        "`regional`: the cost of each hop that a rider has left at the horizon.",
    )
    lambda2: float = declare(
        0.01, Number(0.0001, 100), "`regional`: the cost of each hop driven empty."
    )
    patience_s: float = declare(
        900.0,
        Number(1, 86_400),
        "The scale of the waits from which a rider goes before others. Lower values shorten the "
        "longest waits of an overloaded fleet, and lengthen the mean.",
    )
    max_handoffs: int = declare(
        1,
        Number(0, 100, whole=True),
        "The most times that one rider may be made to change vehicle.",
    )
    handoff_penalty_s: float = declare(
        60.0,
        Number(0, 86_400),
        "How much time a handoff must save, beyond what it takes, to be worth the rider's trouble.",
    )
    max_standing_s: float = declare(
        600.0,
        Number(0, 86_400),
        "A rider who is set down for a handoff is collected within this time.",
    )
