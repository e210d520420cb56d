"""Puts a rider at the pickup of each ride that a client outside the simulation has booked."""

import re
from collections.abc import Iterable

from amod_dispatch.protocol import (
    COMPLETED,
    DROPOFF,
    PICKUP,
    Command,
    Goal,
    Request,
    RideStatus,
    booked_id,
)
from amod_dispatch.record.recorder import Rider
from amod_dispatch.sim.world import World


class ExternalRiders:
    """Learns of outside bookings from the dispatcher's messages, so any way of booking will do."""

    def __init__(self, world: World, own_rides: int) -> None:
        self._world = world
        self._own_rides = own_rides
        self.riders: dict[str, Rider] = {}
        self.open_since_s: dict[str, float] = {}

    @property
    def ended(self) -> int:
        return sum(rider.status != "open" for rider in self.riders.values())

    def handle_statuses(self, statuses: Iterable[RideStatus]) -> None:
        for status in statuses:
            if not (status.revision and self._is_external(status.ride_id)):
                continue
            if not status.state.is_final:
                self.open_since_s.setdefault(status.ride_id, self._world.queue.now_s)
                continue
            self.open_since_s.pop(status.ride_id, None)
            for name, rider in self.riders.items():
                if status.state is not COMPLETED and status.ride_id in (name, booked_id(name)):
                    self._world.record.end(rider, status.state.name.lower())

    def handle_commands(self, commands: Iterable[Command]) -> None:
        for command in commands:
            for goal, following in zip(command.goals, command.goals[1:], strict=False):
                is_new = goal.kind is PICKUP and goal.ride_id not in self._world.record.riders
                if is_new and following.kind is DROPOFF and self._is_external(goal.ride_id):
                    self._add_rider(goal, following)

    def _add_rider(self, pickup: Goal, dropoff: Goal) -> None:
        world, ride_id = self._world, pickup.ride_id
        origin, destination = world.stop_at(pickup.position), world.stop_at(dropoff.position)
        booked_s = self.open_since_s.get(ride_id, world.queue.now_s)
        rider = Rider(Request(ride_id, booked_s, origin, destination), origin)
        self.riders[ride_id] = world.record.riders[ride_id] = rider

    def _is_external(self, ride_id: str) -> bool:
        # Nearly every status is of a known rider, so the regular expression is seldom needed.
        if ride_id in self._world.record.riders:
            return ride_id in self.riders
        own = re.fullmatch(r"r(0|[1-9][0-9]{0,11})", ride_id)
        return not (own and int(own[1]) < self._own_rides)
