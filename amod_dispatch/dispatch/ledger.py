"""Who is in or waiting for which vehicle. Every change to that goes through here."""

from collections import OrderedDict
from itertools import count
from operator import attrgetter
from typing import Any

from amod_dispatch.arrays import Point
from amod_dispatch.dispatch import limits
from amod_dispatch.dispatch.fleet import Fleet
from amod_dispatch.dispatch.rides import CANCELLED_BY_CLIENT, Ride
from amod_dispatch.dispatch.vehicles import (
    ALIGHTING,
    BOARDING,
    CARRYING,
    EMPTY,
    Vehicle,
    VehicleState,
)
from amod_dispatch.protocol import (
    ALIAS_MARK,
    ASSIGNED,
    HANDOFF,
    RIDING,
    WAITING,
    Goal,
    Handoff,
    HandoffState,
    Request,
    RideState,
)


class Ledger:
    """Keeps rides and vehicles pointing at each other, and notes what has changed.

    Dictionaries stand in for sets, because their order is the same in every run.
    """

    def __init__(self, clock_reset_s: float) -> None:
        self.fleet = Fleet(clock_reset_s)
        self.rides: dict[str, Ride] = {}
        """The open ones, in order of request."""
        self.ended: OrderedDict[str, Ride] = OrderedDict()
        self.aliases: dict[str, str] = {}
        """What a ride is called in its goals, if not by its id. See reused_ids.py."""
        self._spent_ids: OrderedDict[str, None] = OrderedDict()
        self.changed_rides: dict[Ride, None] = {}
        self._unsettled: dict[Ride, None] = {}
        self._numbers = count()
        self.handoff_news: list[Handoff] = []
        self._watchers: list[dict[Vehicle, None]] = []

    def watch(self) -> dict[Vehicle, None]:
        """A set that gains each vehicle that changes. Its reader empties it."""
        self._watchers.append({})
        return self._watchers[-1]

    def touch(self, vehicle: Vehicle) -> None:
        for watcher in self._watchers:
            watcher[vehicle] = None

    def note(self, ride: Ride) -> None:
        """Has the ride saved, and its status sent."""
        self.changed_rides[ride] = self._unsettled[ride] = None

    def unsettled(self) -> list[Ride]:
        """The open rides in order of request, but for the many that are simply under way."""
        rides = [
            ride
            for ride in self._unsettled
            if ride.state < RIDING
            or (ride.state is RIDING and (ride.handoff or ride.is_out_of_touch))
        ]
        rides.sort(key=attrgetter("number"))
        self._unsettled = dict.fromkeys(rides)
        return rides

    def find(self, ride_id: str) -> Ride | None:
        return self.rides.get(ride_id) or self.ended.get(ride_id)

    def forget_rides_ended_before(self, time_s: float) -> None:
        while self.ended and (
            next(iter(self.ended.values())).since_s < time_s or len(self.ended) > limits.ENDED_RIDES
        ):
            ride_id, _ = self.ended.popitem(last=False)
            self.aliases.pop(ride_id, None)
            self.spend_id(ride_id)

    def spend_id(self, ride_id: str) -> None:
        """Notes that an earlier ride had this id, so that the next one to have it gets an alias."""
        self._spent_ids[ride_id] = None
        self._spent_ids.move_to_end(ride_id)
        most = limits.SPENT_IDS + limits.SPENT_IDS_PER_VEHICLE * len(self.fleet.vehicles)
        if len(self._spent_ids) > most:
            self._spent_ids.popitem(last=False)

    def give_alias(self, ride: Ride) -> None:
        self.aliases[ride.id] = f"{ride.id}{ALIAS_MARK}{round(ride.request.time_s * 1000)}"
        self.note(ride)

    def open(self, request: Request) -> Ride:
        ride = self.add(Ride(request, request.origin, request.time_s))
        if ride.id in self._spent_ids:
            self.give_alias(ride)
        return ride

    def add(self, ride: Ride) -> Ride:
        self.rides[ride.id], ride.number = ride, next(self._numbers)
        self.note(ride)
        return ride

    def assign(self, ride: Ride, vehicle: Vehicle, now_s: float, expected_pickup_s: float) -> None:
        if vehicle.id not in ride.unconfirmed:
            vehicle.unvisited, vehicle.unvisited_s = ride, now_s
        vehicle.next_ride, vehicle.waiting_place = ride, None
        ride.collector, ride.expected_pickup_s = vehicle.id, expected_pickup_s
        self.touch(vehicle)
        if ride.state is WAITING:
            self._advance(ride, ASSIGNED)
        self._revise_handoff(
            ride, taking_vehicle_id=vehicle.id, expected_pickup_s=expected_pickup_s
        )

    def unassign(self, ride: Ride, reason: str = "") -> None:
        self._release_collector(ride)
        if ride.state is ASSIGNED:
            self._advance(ride, WAITING, reason)
        self._revise_handoff(ride, taking_vehicle_id="", expected_pickup_s=None)

    def send(self, vehicle: Vehicle, waiting_place: Point | None) -> None:
        vehicle.waiting_place = waiting_place
        self.touch(vehicle)

    def begin_boarding(self, ride: Ride, vehicle: Vehicle, time_s: float) -> None:
        """An empty vehicle has reached a standing rider, whoever was meant to."""
        if vehicle.next_ride and vehicle.next_ride is not ride:
            self.unassign(vehicle.next_ride)
        self._release_collector(ride)
        vehicle.advance(BOARDING, time_s)
        vehicle.ride, vehicle.waiting_place, ride.carrier = ride, None, vehicle.id
        self.touch(vehicle)
        self._advance(ride, RideState.BOARDING)

    def abandon_boarding(self, ride: Ride, time_s: float, reason: str = "") -> None:
        self._doubt(ride, self.fleet.by_id[ride.carrier])
        self._release_carrier(ride, time_s)
        self._advance(ride, WAITING, reason)

    def board(self, ride: Ride, time_s: float) -> None:
        self._advance_carrier(ride, CARRYING, time_s)
        self._advance(ride, RIDING)
        ride.refused_by = ()
        if ride.handoff:
            self._revise_handoff(ride, state=HandoffState.COLLECTED, taking_vehicle_id=ride.carrier)
            ride.handoff = None

    def begin_alighting(self, ride: Ride, time_s: float) -> None:
        self._advance_carrier(ride, ALIGHTING, time_s)

    def plan_handoff(self, ride: Ride, stop: Point, expected_s: float) -> None:
        state = HandoffState.PLANNED
        ride.handoff = Handoff(ride.id, ride.leg, state, stop, ride.carrier, expected_s)
        self._revise_handoff(ride)
        self.touch(self.fleet.by_id[ride.carrier])

    def call_off_handoff(self, ride: Ride) -> None:
        self._release_collector(ride)
        self._revise_handoff(ride, state=HandoffState.CALLED_OFF)
        ride.handoff = None
        if ride.carrier:
            self.touch(self.fleet.by_id[ride.carrier])

    def set_down(self, ride: Ride, giver: Vehicle, goal: Goal, time_s: float, reason: str) -> None:
        """The rider has left the giver short of their destination, by plan or not."""
        if ride.exit_at:
            self.close(ride, RideState.CANCELLED, time_s, CANCELLED_BY_CLIENT)
            return
        if ride.state is RideState.BOARDING:
            self.abandon_boarding(ride, time_s)
        planned = ride.handoff
        if not planned or (planned.leg, planned.stop) != (goal.leg, goal.position):
            self.call_off_handoff(ride)
            ride.handoff = Handoff(
                ride.id, goal.leg, HandoffState.PLANNED, goal.position, giver.id, time_s
            )
        self._release_carrier(ride, time_s)
        ride.leg, ride.position, ride.since_s = goal.leg + 1, goal.position, time_s
        self._advance(ride, ASSIGNED if ride.collector else WAITING, reason)
        self._revise_handoff(ride, state=HandoffState.SET_DOWN, expected_set_down_s=time_s)
        collector = self.fleet.by_id.get(ride.collector)
        if collector and collector.is_early:
            self.begin_boarding(ride, collector, time_s)

    def cut_short(self, ride: Ride, place: Point) -> None:
        self.call_off_handoff(ride)
        ride.exit_at = place
        self._advance(ride, ride.state, "cancelled: the vehicle is stopping to let the rider off")

    def explain(self, ride: Ride, reason: str, is_out_of_touch: bool) -> None:
        ride.is_out_of_touch = is_out_of_touch
        self._advance(ride, ride.state, reason)

    def relieve(self, vehicle: Vehicle, time_s: float, reason: str) -> None:
        """Takes away all of a vehicle's work but the rider on board."""
        if vehicle.next_ride:
            self.unassign(vehicle.next_ride, reason)
        if vehicle.ride and vehicle.ride.state is RideState.BOARDING:
            self.abandon_boarding(vehicle.ride, time_s, reason)
        self.send(vehicle, None)

    def strand(self, vehicle: Vehicle, time_s: float) -> None:
        """The vehicle cannot go on, so its rider waits for another where it stands."""
        reason = f"{vehicle.id} has broken down"
        self.relieve(vehicle, time_s, reason)
        if ride := vehicle.ride:
            self._doubt(ride, vehicle)
            goal = Goal(HANDOFF, self.fleet.position_of(vehicle), ride.id, ride.leg)
            self.set_down(ride, vehicle, goal, time_s, reason)

    def confirm(self, vehicle: Vehicle) -> None:
        """The vehicle has accepted its goals as they stand, so it has no other rider."""
        for ride in vehicle.unconfirmed:
            del ride.unconfirmed[vehicle.id]
        vehicle.unconfirmed.clear()

    def close(self, ride: Ride, state: RideState, time_s: float, reason: str = "") -> None:
        if ride.handoff or ride.collector:
            self.call_off_handoff(ride)
        self._release_carrier(ride, time_s)
        self._advance(ride, state, reason)
        for vehicle_id in ride.unconfirmed:
            del self.fleet.by_id[vehicle_id].unconfirmed[ride]
        ride.unconfirmed.clear()
        ride.since_s = time_s
        self.ended[ride.id] = self.rides.pop(ride.id)

    def _doubt(self, ride: Ride, vehicle: Vehicle) -> None:
        ride.unconfirmed[vehicle.id] = vehicle.unconfirmed[ride] = None

    def _advance(self, ride: Ride, state: RideState, reason: str = "") -> None:
        ride.advance(state, reason)
        self.note(ride)

    def _advance_carrier(self, ride: Ride, state: VehicleState, time_s: float) -> None:
        vehicle = self.fleet.by_id[ride.carrier]
        vehicle.advance(state, time_s)
        self.touch(vehicle)

    def _release_carrier(self, ride: Ride, time_s: float) -> None:
        if ride.carrier:
            self._advance_carrier(ride, EMPTY, time_s)
            self.fleet.by_id[ride.carrier].ride, ride.carrier = None, ""

    def _release_collector(self, ride: Ride) -> None:
        if ride.collector:
            vehicle = self.fleet.by_id[ride.collector]
            self._doubt(ride, vehicle)
            vehicle.next_ride, vehicle.is_early, ride.collector = None, False, ""
            self.touch(vehicle)

    def _revise_handoff(self, ride: Ride, **changes: Any) -> None:
        if ride.handoff:
            ride.handoff = ride.handoff._replace(**changes)
            self.handoff_news.append(ride.handoff)
            self.note(ride)
