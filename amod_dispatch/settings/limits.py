"""The dispatcher's timeouts and limits."""

from dataclasses import dataclass

from amod_dispatch.settings.declaration import Group, declare
from amod_dispatch.settings.kinds import Number


@dataclass(frozen=True)
class LimitSettings(Group):
    title = "timeouts and limits"

    silence_timeout_s: float = declare(
        60.0,
        Number(0.1, 86_400),
        "A vehicle gets no new work once it has been silent for this long, or for this long "
        "after a refusal that is its own fault.",
    )
    retry_after_s: float = declare(
        15.0,
        Number(0, 86_400),
        "How long before a vehicle is sent again to a pickup or a drop-off that it has refused.",
    )
    max_attempts: int = declare(
        3,
        Number(1, 10**6, whole=True),
        "A ride fails after this many refusals of its pickup, and a handoff is called off.",
    )
    stall_timeout_s: float = declare(
        180.0,
        Number(1, 86_400),
        "A vehicle loses its next rider once it has failed to move for this long, and raises an "
        "alarm if it has one on board.",
    )
    no_show_s: float = declare(300.0, Number(1, 86_400), "How long a vehicle waits for a rider.")
    max_wait_s: float | None = declare(
        None,
        Number(1, 10**7),
        "A ride expires if no vehicle has come within this time, unless it has its own limit. "
        "No vehicle is sent that would come later.",
    )
    give_up_s: float = declare(
        3600.0,
        Number(1, 10**7),
        "A ride fails once the vehicle that carries it has been silent, or has refused the "
        "drop-off, for this long.",
    )
    retention_s: float = declare(
        86_400.0, Number(60, 10**8), "How long the id and the status of an ended ride are kept."
    )
    max_open_rides: int = declare(
        500_000,
        Number(1, 10**8, whole=True),
        "Requests are refused while this many rides are open.",
    )
    max_requests_per_s: float = declare(
        1000.0,
        Number(0.1, 10**7),
        "New requests beyond this rate, averaged over ten seconds or a tick, are refused.",
    )
