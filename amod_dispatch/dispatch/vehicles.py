"""A vehicle as the dispatcher knows it, and its state machine."""

import math
from dataclasses import dataclass, field
from enum import IntEnum, auto

from amod_dispatch.arrays import Point
from amod_dispatch.dispatch.rides import Ride
from amod_dispatch.protocol import REBALANCE, Command, Goal, Goals


class VehicleState(IntEnum):
    EMPTY = auto()
    BOARDING = auto()
    CARRYING = auto()
    ALIGHTING = auto()


EMPTY, BOARDING, CARRYING, ALIGHTING = VehicleState
_NEXT_STATES = {
    EMPTY: {BOARDING},
    BOARDING: {CARRYING, EMPTY},
    CARRYING: {ALIGHTING, EMPTY},
    ALIGHTING: {EMPTY},
}
_MOST_BAD_PLACES_IN_A_ROW = 2


@dataclass(eq=False, slots=True)
class Vehicle:
    id: str
    index: int
    """Its row in the fleet's arrays."""
    state: VehicleState = EMPTY
    since_s: float = 0.0
    """When it entered that state."""
    ride: Ride | None = None
    """None exactly when it is EMPTY."""
    next_ride: Ride | None = None
    is_early: bool = False
    """It has reached a handoff's stop before the rider."""
    waiting_place: Point | None = None
    """Where it has been sent to rebalance."""
    unconfirmed: dict[Ride, None] = field(default_factory=dict)
    """The open rides that list it as unconfirmed."""
    stowaway: Goal | None = None
    """Delivers a rider who turned out to be on board after their ride was taken from it."""
    told: Goals | None = None
    command: Command | None = None
    """Its goals when it was last commanded, and the command that they became."""
    answered_s: float = -math.inf
    refused: dict[Point, int] = field(default_factory=dict)
    """How often it has refused to drive to each place, since it last arrived anywhere."""
    is_stuck: bool = False
    """It has stood still for too long with a rider on board, and has not moved since."""
    unvisited: Ride | None = None
    """The ride that it was last given, until it reports arriving at one of that ride's goals."""
    unvisited_s: float = 0.0
    """The latest time at which it is known not to have started that ride."""

    @property
    def is_driving(self) -> bool:
        """True unless a rider is getting in or out."""
        return self.state in (EMPTY, CARRYING)

    @property
    def rider_id(self) -> str:
        """The ride that is on board, if there is one."""
        if self.ride and self.state is not BOARDING:
            return self.ride.id
        return self.stowaway.ride_id if self.stowaway else ""

    @property
    def refuses_everything(self) -> bool:
        """True once it has refused so many places in a row that the fault must be its own."""
        return len(self.refused) > _MOST_BAD_PLACES_IN_A_ROW

    def advance(self, state: VehicleState, time_s: float) -> None:
        if state not in _NEXT_STATES[self.state]:
            raise RuntimeError(
                f"vehicle {self.id!r} cannot go from {self.state.name} to {state.name}"
            )
        self.state, self.since_s = state, time_s

    def goals(self) -> Goals:
        """What it has left to do, in order."""
        goals: Goals = (self.stowaway,) if self.stowaway else ()
        if self.ride:
            goals = self.ride.this_leg() if self.state is BOARDING else (self.ride.set_down(),)
        if self.next_ride:
            goals += self.next_ride.leg_to_fetch()
        elif self.waiting_place:
            goals += (Goal(REBALANCE, self.waiting_place),)
        return goals
