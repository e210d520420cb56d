"""A ride and its state machine."""

import math
from dataclasses import dataclass, field

from amod_dispatch.arrays import Point
from amod_dispatch.dispatch.overview import RideOverview
from amod_dispatch.protocol import (
    ASSIGNED,
    DROPOFF,
    HANDOFF,
    PICKUP,
    RIDING,
    WAITING,
    Goal,
    Goals,
    Handoff,
    Request,
    RideState,
    RideStatus,
)

CANCELLED_BY_CLIENT = "cancelled by the client"

# Any open ride can also end. Besides the usual path, a vehicle that has not yet heard of a
# reassignment may reach a rider who is WAITING.
_NEXT_STATES = {
    WAITING: {ASSIGNED, RideState.BOARDING},
    ASSIGNED: {WAITING, RideState.BOARDING},
    RideState.BOARDING: {RIDING, WAITING},
    RIDING: {WAITING, ASSIGNED},
}


@dataclass(eq=False, slots=True)
class Ride:
    request: Request
    position: Point
    """Where the ride's present leg began or will begin."""
    since_s: float
    """When the rider began to stand at `position`, or when the ride ended."""
    state: RideState = WAITING
    revision: int = 1
    reason: str = ""
    leg: int = 0
    carrier: str = ""
    """The vehicle that the rider is boarding or is in."""
    collector: str = ""
    """The vehicle that is to fetch the rider, from the kerb or from a planned handoff."""
    expected_pickup_s: float | None = None
    handoff: Handoff | None = None
    """The rider's change of vehicle, from when it is planned until they are collected."""
    unconfirmed: dict[str, None] = field(default_factory=dict)
    """The vehicles that were taken off this ride and have not said so. One may have the rider."""
    exit_at: Point | None = None
    """Where to let off a rider who has cancelled while on board."""
    is_out_of_touch: bool = False
    refused_by: tuple[str, ...] = ()
    """The vehicle of each refused attempt to collect the rider, since they last boarded."""
    boarded_stamp_s: float = math.nan
    """When the rider boarded, on the carrier's own clock. NaN unless the leg is being timed."""
    number: int = 0
    """The ride's place in the order of requests."""
    id: str = field(init=False)

    def __post_init__(self) -> None:
        self.id = self.request.ride_id

    @property
    def awaits_handoff(self) -> bool:
        """Whether the rider is being driven to a handoff's stop."""
        return self.handoff is not None and self.handoff.leg == self.leg

    @property
    def needs_vehicle(self) -> bool:
        return self.state in (WAITING, ASSIGNED) or self.awaits_handoff

    def wait_limit_s(self, usual_s: float | None) -> float:
        """How long the rider waits for a vehicle before the ride expires, which may be for ever."""
        has_begun = self.carrier or self.leg
        return math.inf if has_begun else self.request.max_wait_s or usual_s or math.inf

    def was_given_to(self, vehicle_id: str) -> bool:
        return vehicle_id in (self.carrier, self.collector) or vehicle_id in self.unconfirmed

    def advance(self, state: RideState, reason: str = "") -> None:
        """Moves the ride to a new state, or keeps its state and gives it a new reason."""
        is_allowed = (
            state is self.state or state.is_final or state in _NEXT_STATES.get(self.state, ())
        )
        if self.state.is_final or not is_allowed:
            raise RuntimeError(f"ride {self.id!r} cannot go from {self.state.name} to {state.name}")
        self.state, self.reason = state, reason
        self.revision += 1

    @property
    def leg_end(self) -> Point:
        if self.handoff and self.awaits_handoff:
            return self.handoff.stop
        return self.exit_at or self.request.destination

    def may_be_collected(self, vehicle_id: str, pickup: Goal) -> bool:
        """Whether this pickup is the one that the ride needs, and no other vehicle has it."""
        is_free = self.needs_vehicle and self.collector in ("", vehicle_id)
        return is_free and pickup == self.pickup()

    def pickup(self) -> Goal:
        """The goal that collects the rider: at a planned handoff, or where this leg begins."""
        if self.handoff and self.awaits_handoff:
            return Goal(PICKUP, self.handoff.stop, self.id, self.leg + 1)
        return Goal(PICKUP, self.position, self.id, self.leg)

    def set_down(self) -> Goal:
        """The drop-off or handoff that ends this leg."""
        kind = HANDOFF if self.awaits_handoff else DROPOFF
        return Goal(kind, self.leg_end, self.id, self.leg)

    def collector_goals(self) -> Goals:
        """The pickup and the drop-off of the vehicle that is to collect the rider."""
        pickup = self.pickup()
        return pickup, Goal(DROPOFF, self.request.destination, self.id, pickup.leg)

    def status(self) -> RideStatus:
        return RideStatus(
            self.id,
            self.revision,
            self.state,
            self.carrier or self.collector,
            self.expected_pickup_s if self.state is ASSIGNED else None,
            self.leg,
            self.reason,
        )

    def overview(self) -> RideOverview:
        return RideOverview(
            self.status(),
            self.position,
            self.since_s,
            self.request.destination,
            self.expected_pickup_s,
            self.handoff.stop if self.handoff else None,
        )
