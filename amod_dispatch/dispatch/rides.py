"""A ride and its state machine."""

from dataclasses import dataclass, field

from amod_dispatch.arrays import Point
from amod_dispatch.dispatch.protocol import Goal, GoalKind, Handoff, Request, RideState, RideStatus

CANCELLED_BY_CLIENT = "cancelled by the client"

_S = RideState
# Any open ride can also end. Besides the usual path, a vehicle that has not yet heard of a
# reassignment may reach a rider who is WAITING.
_NEXT_STATES = {
    _S.WAITING: {_S.ASSIGNED, _S.BOARDING},
    _S.ASSIGNED: {_S.WAITING, _S.BOARDING},
    _S.BOARDING: {_S.RIDING, _S.WAITING},
    _S.RIDING: {_S.WAITING, _S.ASSIGNED},
}


@dataclass(eq=False, slots=True)
class Ride:
    request: Request
    position: Point
    """Where this leg began or will begin."""
    since_s: float
    """When the rider began to stand there, or when the ride ended."""
    state: RideState = RideState.WAITING
    revision: int = 1
    reason: str = ""
    leg: int = 0
    carrier: str = ""
    """The vehicle that the rider is boarding or is in."""
    collector: str = ""
    """The vehicle that is to fetch the rider, from the kerb or from a planned handoff."""
    expected_pickup_s: float | None = None
    handoff: Handoff | None = None
    """From when one is planned until the rider is collected."""
    unconfirmed: dict[str, None] = field(default_factory=dict)
    """The vehicles that were taken off this ride and have not said so. One may have the rider."""
    exit_at: Point | None = None
    """Where to let off a rider who has cancelled while on board."""
    is_out_of_touch: bool = False

    @property
    def id(self) -> str:
        return self.request.ride_id

    @property
    def awaits_handoff(self) -> bool:
        """True while the rider is being driven to a handoff's stop."""
        return self.handoff is not None and self.handoff.leg == self.leg

    @property
    def needs_vehicle(self) -> bool:
        return self.state in (RideState.WAITING, RideState.ASSIGNED) or self.awaits_handoff

    def was_given_to(self, vehicle_id: str) -> bool:
        return vehicle_id in (self.carrier, self.collector) or vehicle_id in self.unconfirmed

    def advance(self, state: RideState, reason: str = "") -> None:
        """The state may stay the same, to give a new reason."""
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

    def this_leg(self) -> tuple[Goal, Goal]:
        """Its pickup, and its drop-off or handoff."""
        pickup, dropoff = self._leg_from(self.position, self.leg)
        if self.handoff and self.awaits_handoff:
            return pickup, Goal(GoalKind.HANDOFF, self.handoff.stop, self.id, self.leg)
        return pickup, dropoff

    def leg_to_fetch(self) -> tuple[Goal, Goal]:
        """The collector's two goals."""
        if self.handoff and self.awaits_handoff:
            return self._leg_from(self.handoff.stop, self.leg + 1)
        return self._leg_from(self.position, self.leg)

    def _leg_from(self, position: Point, leg: int) -> tuple[Goal, Goal]:
        ride_id = self.request.ride_id
        return (
            Goal(GoalKind.PICKUP, position, ride_id, leg),
            Goal(GoalKind.DROPOFF, self.exit_at or self.request.destination, ride_id, leg),
        )

    def status(self) -> RideStatus:
        return RideStatus(
            self.id,
            self.revision,
            self.state,
            self.carrier or self.collector,
            self.expected_pickup_s if self.state is RideState.ASSIGNED else None,
            self.leg,
            self.reason,
        )
