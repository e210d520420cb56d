"""A ride and its state machine."""

from dataclasses import dataclass

from amod_dispatch.arrays import Point
from amod_dispatch.dispatch.protocol import Goal, GoalKind, Handoff, Request, RideState, RideStatus

_S = RideState
_GIVEN_UP = {_S.CANCELLED, _S.FAILED}
_NEXT_STATES = {
    # A vehicle that has not yet heard of a reassignment may reach a rider who is WAITING.
    _S.WAITING: {_S.ASSIGNED, _S.BOARDING, _S.EXPIRED, *_GIVEN_UP},
    _S.ASSIGNED: {_S.WAITING, _S.BOARDING, _S.EXPIRED, _S.NO_SHOW, *_GIVEN_UP},
    _S.BOARDING: {_S.RIDING, _S.WAITING, _S.NO_SHOW, *_GIVEN_UP},
    _S.RIDING: {_S.COMPLETED, _S.WAITING, _S.ASSIGNED, *_GIVEN_UP},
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

    def advance(self, state: RideState, reason: str = "") -> None:
        if state not in _NEXT_STATES.get(self.state, ()):
            raise RuntimeError(f"ride {self.id!r} cannot go from {self.state.name} to {state.name}")
        self.state, self.reason = state, reason
        self.revision += 1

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
            Goal(GoalKind.DROPOFF, self.request.destination, ride_id, leg),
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
