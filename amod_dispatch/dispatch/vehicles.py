"""A vehicle as the dispatcher knows it: its goals in order, and who is on board."""

import math
from dataclasses import dataclass, field

from amod_dispatch.arrays import Point
from amod_dispatch.dispatch.rides import Ride
from amod_dispatch.protocol import PICKUP, REBALANCE, RIDING, Command, Goals

_MOST_BAD_PLACES_IN_A_ROW = 2


@dataclass(eq=False, slots=True)
class Vehicle:
    id: str
    index: int
    """The vehicle's row in the fleet's arrays."""
    goals: Goals = ()
    """What the vehicle has left to do, in order. Once restored, only the ledger changes this."""
    on_board: list[Ride] = field(default_factory=list)
    """The rides in the vehicle, each from the start of boarding to the end of alighting."""
    at_door: Ride | None = None
    """The ride whose rider is getting in or out, at the first goal."""
    door_opened_s: float = 0.0
    awaits_handoff: bool = False
    """Whether the vehicle has reached a handoff's stop before the rider whom it is to collect."""
    unconfirmed: dict[Ride, None] = field(default_factory=dict)
    """The open rides that were taken from the vehicle, which has not yet confirmed that."""
    sent_goals: Goals | None = None
    """The goals that the latest command was made from."""
    command: Command | None = None
    """The latest command, as it was sent: with berths, headings and aliases."""
    answered_s: float = -math.inf
    refused: dict[Point, int] = field(default_factory=dict)
    """How often the vehicle has refused to drive to each place, since it last arrived anywhere."""
    unreached: Ride | None = None
    """The ride that the vehicle is to collect next, until it reports arriving for that ride."""
    unreached_s: float = 0.0
    """The latest time at which the vehicle is known not to have started the `unreached` ride."""

    @property
    def is_driving(self) -> bool:
        """Whether the vehicle is free to move, with no rider getting in or out."""
        return self.at_door is None

    @property
    def carried(self) -> list[Ride]:
        """The rides on board that name this vehicle as carrier. An unexpected rider's does not."""
        return [ride for ride in self.on_board if ride.carrier == self.id]

    @property
    def is_occupied(self) -> bool:
        """Whether the vehicle is the carrier of any ride."""
        return bool(self.on_board) and self.on_board[0].carrier == self.id

    @property
    def has_unexpected_rider(self) -> bool:
        """Whether a rider turned out to be on board after their ride was taken from the vehicle."""
        return bool(self.on_board) and self.on_board[0].carrier != self.id

    @property
    def rider_id(self) -> str:
        """The id of the ride that has been on board longest, once its rider has boarded."""
        ride = self.on_board[0] if self.on_board else None
        return ride.id if ride and (ride is not self.at_door or ride.state is RIDING) else ""

    @property
    def waiting_place(self) -> Point | None:
        """Where the vehicle is to wait after its rides, if it is being rebalanced."""
        return self.goals[-1].position if self.goals and self.goals[-1].kind is REBALANCE else None

    @property
    def refuses_everything(self) -> bool:
        """Whether the vehicle has refused so many places in a row that it must be at fault."""
        return len(self.refused) > _MOST_BAD_PLACES_IN_A_ROW

    def goals_to_send(self) -> Goals:
        """The start of the vehicle's goals, as far as the end of the next ride that it collects.

        A vehicle's answer names only its last rider. If it could finish two new rides while out of
        touch, the dispatcher might never learn that the first had been served.
        """
        goals = self.goals
        if len(goals) < 4:
            return goals
        first = int(self.at_door is not None)
        pickups = [index for index in range(first, len(goals)) if goals[index].kind is PICKUP]
        return goals[: pickups[1]] if len(pickups) > 1 else goals
