"""What really happened in a run. Every reported figure is derived from this."""

from dataclasses import dataclass, field
from typing import NamedTuple

from amod_dispatch.arrays import Point
from amod_dispatch.dispatch.protocol import Request, RideState, RideStatus


@dataclass(eq=False, slots=True)
class Rider:
    request: Request
    standing_at: Point | None
    """None while in a vehicle, and once the ride has ended."""
    status: str = "open"
    pickup_s: float | None = None
    arrival_s: float | None = None
    handoffs: int = 0
    set_down_s: float = 0.0
    standing_s: float = 0.0
    """Spent between vehicles."""
    is_absent: bool = False
    has_cancelled: bool = False
    is_acknowledged: bool = False
    told: set[RideState] = field(default_factory=set)
    """The final states that the dispatcher has announced. There should only ever be one."""


class Leg(NamedTuple):
    """One uninterrupted drive."""

    vehicle_id: str
    start_s: float
    end_s: float
    start: Point
    end: Point
    distance_m: float
    ride_id: str


@dataclass
class Record:
    riders: dict[str, Rider] = field(default_factory=dict)
    """In order of request."""
    legs: list[Leg] = field(default_factory=list)
    reassignments: int = 0
    ended: int = 0
    """How many rides have ended."""
    rebalances: list[tuple[float, str]] = field(default_factory=list)
    """When a vehicle set off for a place to wait, and which."""
    service_changes: list[tuple[float, str, bool]] = field(default_factory=list)
    """When a vehicle left service or came back, which, and whether it is now in service."""
    notices: list[tuple[float, RideStatus]] = field(default_factory=list)
    """When a rider was told of a setback, and what."""

    def end(self, rider: Rider, status: str) -> None:
        if rider.status == "open":
            rider.status, rider.standing_at = status, None
            self.ended += 1
