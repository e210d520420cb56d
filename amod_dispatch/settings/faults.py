"""The settings that inject faults into a simulated run."""

from dataclasses import dataclass

from amod_dispatch.settings.declaration import Group, declare
from amod_dispatch.settings.kinds import Number

_SHARE = Number(0, 0.9)


@dataclass(frozen=True)
class FaultSettings(Group):
    title = "faults to rehearse"

    cancel_share: float = declare(
        0.0, _SHARE, "Of riders, who cancel within ten minutes, wherever they are by then."
    )
    no_show_share: float = declare(0.0, _SHARE, "Of riders, who never come.")
    no_handoff_share: float = declare(0.0, _SHARE, "Of riders, who refuse handoffs.")
    bad_request_share: float = declare(
        0.0,
        _SHARE,
        "Of requests, followed by a NaN, a far point, a huge or reused id, or a flood of such.",
    )
    breakdown_share: float = declare(
        0.0, _SHARE, "Of vehicles, which break down once, for 2 to 20 minutes."
    )
    silence_share: float = declare(
        0.0, _SHARE, "Of vehicles, which drive on out of touch for as long."
    )
    frozen_share: float = declare(0.0, _SHARE, "Of vehicles, which report one pose for as long.")
    off_duty_share: float = declare(0.0, _SHARE, "Of vehicles, which leave service for as long.")
    late_join_share: float = declare(
        0.0, _SHARE, "Of vehicles, which are first heard part-way through."
    )
    refusal_share: float = declare(
        0.0, _SHARE, "Of commands, which are refused, or accepted and then given up."
    )
    message_fault_share: float = declare(
        0.0, _SHARE, "Of messages, which are lost, doubled or delayed, in equal parts."
    )
    solver_failure_share: float = declare(
        0.0, _SHARE, "Of ticks, on which the policy gives no plan."
    )
    crash_share: float = declare(
        0.0, _SHARE, "Of ticks, on which the dispatcher loses all that is not in its journal."
    )
    clock_jump_s: float = declare(
        0.0,
        Number(0, 86_400),
        "The clock jumps back by this much, halfway through.",
        "--clock-jump",
    )
