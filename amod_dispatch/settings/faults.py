"""The settings that inject faults into a simulated run."""

from dataclasses import dataclass

from amod_dispatch.settings.declaration import Group, declare
from amod_dispatch.settings.kinds import Number

_SHARE = Number(0, 0.9)
_ONCE = "once, for 2 to 20 minutes."


@dataclass(frozen=True)
class FaultSettings(Group):
    title = "faults to rehearse"

    cancel_share: float = declare(
        0.0, _SHARE, "Share of riders who cancel within ten minutes, even if they are on board."
    )
    no_show_share: float = declare(0.0, _SHARE, "Share of riders who never turn up.")
    no_handoff_share: float = declare(0.0, _SHARE, "Share of riders who refuse handoffs.")
    bad_request_share: float = declare(
        0.0,
        _SHARE,
        "Share of requests followed by a bad one (NaN, far off, a huge or reused id) or a flood.",
    )
    breakdown_share: float = declare(0.0, _SHARE, f"Share of vehicles that break down {_ONCE}")
    silence_share: float = declare(
        0.0, _SHARE, f"Share of vehicles that drive on in silence {_ONCE}"
    )
    frozen_share: float = declare(0.0, _SHARE, f"Share of vehicles whose pose freezes {_ONCE}")
    off_duty_share: float = declare(0.0, _SHARE, f"Share of vehicles that leave service {_ONCE}")
    late_join_share: float = declare(0.0, _SHARE, "Share of vehicles that join during the run.")
    refusal_share: float = declare(
        0.0, _SHARE, "Share of commands that a vehicle refuses, or accepts and then gives up."
    )
    message_fault_share: float = declare(
        0.0, _SHARE, "Share of messages that are lost, doubled or delayed, in equal parts."
    )
    solver_failure_share: float = declare(0.0, _SHARE, "Share of ticks on which the policy fails.")
    crash_share: float = declare(
        0.0,
        _SHARE,
        "Share of ticks on which the dispatcher crashes, and restarts from its journal.",
    )
    clock_jump_s: float = declare(
        0.0, Number(0, 86_400), "The clock jumps back by this much, halfway through the run."
    )
