"""The one record of who is in or waiting for which vehicle, and of each vehicle's goals."""

import math
from collections import OrderedDict
from collections.abc import Sequence
from itertools import count
from operator import attrgetter
from typing import Any

from amod_dispatch.arrays import Point
from amod_dispatch.dispatch import limits
from amod_dispatch.dispatch.fleet import Fleet
from amod_dispatch.dispatch.rides import CANCELLED_BY_CLIENT, Ride
from amod_dispatch.dispatch.vehicles import Vehicle
from amod_dispatch.fleet.schedule import Schedule
from amod_dispatch.protocol import (
    ALIAS_MARK,
    ASSIGNED,
    DROPOFF,
    HANDOFF,
    PICKUP,
    RIDING,
    WAITING,
    Goal,
    Goals,
    Handoff,
    HandoffState,
    Request,
    RideState,
)


class Ledger:
    """Keeps the rides' states and the vehicles' goals in step, and notes what has changed.

    Dictionaries stand in for sets, because their order is the same in every run.
    """

    def __init__(self, clock_reset_s: float) -> None:
        self.fleet = Fleet(clock_reset_s)
        self.rides: dict[str, Ride] = {}
        """The open rides, in order of request."""
        self.ended: OrderedDict[str, Ride] = OrderedDict()
        self.aliases: dict[str, str] = {}
        """What a ride is called in its goals, if not by its id. See reused_ids.py."""
        self._used_ids: OrderedDict[str, None] = OrderedDict()
        self.changed_rides: dict[Ride, None] = {}
        self.changed_handoffs: list[Handoff] = []
        self._to_review: dict[Ride, None] = {}
        self._numbers = count()
        self._watchers: list[dict[Vehicle, None]] = []

    def watch(self) -> dict[Vehicle, None]:
        """Returns a set to which each vehicle is added when it changes. The caller empties it."""
        self._watchers.append({})
        return self._watchers[-1]

    def touch(self, vehicle: Vehicle) -> None:
        """Marks the vehicle as changed, for every watcher."""
        for watcher in self._watchers:
            watcher[vehicle] = None

    def mark_changed(self, ride: Ride) -> None:
        """Has the ride saved to the journal, and its status sent."""
        self.changed_rides[ride] = self._to_review[ride] = None

    def rides_to_review(self) -> list[Ride]:
        """The open rides in order of request, without the many that are simply under way."""
        rides = [
            ride
            for ride in self._to_review
            if ride.state < RIDING
            or (ride.state is RIDING and (ride.handoff or ride.is_out_of_touch))
        ]
        rides.sort(key=attrgetter("number"))
        self._to_review = dict.fromkeys(rides)
        return rides

    def find(self, ride_id: str) -> Ride | None:
        return self.rides.get(ride_id) or self.ended.get(ride_id)

    def to_collect(self, vehicle: Vehicle) -> list[Ride]:
        """The rides that the vehicle has yet to reach, in the order of its goals."""
        goals = vehicle.goals[1:] if vehicle.at_door else vehicle.goals
        return [self.rides[g.ride_id] for g in goals if g.kind is PICKUP] if len(goals) > 1 else []

    def forget_rides_ended_before(self, time_s: float) -> None:
        while self.ended and (
            next(iter(self.ended.values())).since_s < time_s or len(self.ended) > limits.ENDED_RIDES
        ):
            ride_id, _ = self.ended.popitem(last=False)
            self.aliases.pop(ride_id, None)
            self.remember_used_id(ride_id)

    def remember_used_id(self, ride_id: str) -> None:
        """Notes that an earlier ride had this id, so that the next one to have it gets an alias."""
        self._used_ids[ride_id] = None
        self._used_ids.move_to_end(ride_id)
        most = limits.USED_IDS + limits.USED_IDS_PER_VEHICLE * len(self.fleet.vehicles)
        if len(self._used_ids) > most:
            self._used_ids.popitem(last=False)

    def give_alias(self, ride: Ride) -> None:
        self.aliases[ride.id] = f"{ride.id}{ALIAS_MARK}{round(ride.request.time_s * 1000)}"
        self.mark_changed(ride)

    def open(self, request: Request) -> Ride:
        ride = self.add(Ride(request, request.origin, request.time_s))
        if ride.id in self._used_ids:
            self.give_alias(ride)
        return ride

    def add(self, ride: Ride) -> Ride:
        self.rides[ride.id], ride.number = ride, next(self._numbers)
        self.mark_changed(ride)
        return ride

    def replace_goals(self, lists: Sequence[tuple[Vehicle, Goals, Schedule]], now_s: float) -> None:
        """Gives each vehicle a new list of goals, and brings every ride concerned into step.

        All lists are taken at once, so that a rider can pass from any one of them to another. A
        ride that has meanwhile ended, moved or gone to another vehicle is left out. A list with no
        pickup and no change to a handoff needs no times in its schedule.
        """
        for vehicle, goals, schedule in lists:
            for ride in self.to_collect(vehicle):
                if ride.pickup() not in goals:
                    self.unassign(ride)
            for index, goal in enumerate(goals):
                if goal.kind is HANDOFF and not (ride := self.rides[goal.ride_id]).handoff:
                    self._plan_handoff(ride, goal.position, now_s + schedule.end_in_s[index])
        for vehicle, goals, schedule in lists:
            if schedule.start_in_s:
                self._assign(vehicle, goals, schedule, now_s)
            else:
                self._put(vehicle, goals)

    def unassign(self, ride: Ride, reason: str = "") -> None:
        self._release_collector(ride)
        if ride.state is ASSIGNED:
            self._advance(ride, WAITING, reason)
        self._revise_handoff(ride, taking_vehicle_id="", expected_pickup_s=None)

    def end_rebalancing(self, vehicle: Vehicle) -> None:
        self._put(vehicle, vehicle.goals[:-1] if vehicle.waiting_place else vehicle.goals)

    def begin_boarding(self, ride: Ride, vehicle: Vehicle, time_s: float) -> None:
        """Records that an empty vehicle has reached a waiting rider, even if another was sent."""
        as_planned = ride.collector == vehicle.id and vehicle.goals[0].ride_id == ride.id
        if not as_planned:
            for other in self.to_collect(vehicle):
                if other is not ride:
                    self.unassign(other)
        goals = vehicle.goals if as_planned else (ride.pickup(), ride.set_down())
        self._release_collector(ride)
        vehicle.on_board, ride.carrier = [ride], vehicle.id
        vehicle.at_door, vehicle.door_opened_s = ride, time_s
        self._put(vehicle, goals)
        self._advance(ride, RideState.BOARDING)

    def abandon_boarding(self, ride: Ride, reason: str = "") -> None:
        self._mark_unconfirmed(ride, self.fleet.by_id[ride.carrier])
        self._release_carrier(ride)
        self._advance(ride, WAITING, reason)

    def board(self, ride: Ride) -> None:
        vehicle = self.fleet.by_id[ride.carrier]
        vehicle.at_door = None
        self._put(vehicle, vehicle.goals[1:])
        self._advance(ride, RIDING)
        ride.refused_by = ()
        if ride.handoff:
            self._revise_handoff(ride, state=HandoffState.COLLECTED, taking_vehicle_id=ride.carrier)
            ride.handoff = None

    def begin_alighting(self, ride: Ride, time_s: float) -> None:
        vehicle = self.fleet.by_id[ride.carrier]
        vehicle.at_door, vehicle.door_opened_s = ride, time_s
        self.touch(vehicle)

    def call_off_handoff(self, ride: Ride) -> None:
        self._release_collector(ride)
        self._revise_handoff(ride, state=HandoffState.CALLED_OFF)
        ride.handoff = None
        self._move_set_down(ride)

    def set_down(self, ride: Ride, giver: Vehicle, goal: Goal, time_s: float, reason: str) -> None:
        """Records that a rider has left a vehicle short of their destination, by plan or not."""
        if ride.exit_at:
            self.close(ride, RideState.CANCELLED, time_s, CANCELLED_BY_CLIENT)
            return
        if ride.state is RideState.BOARDING:
            self.abandon_boarding(ride)
        planned = ride.handoff
        if not planned or (planned.leg, planned.stop) != (goal.leg, goal.position):
            self.call_off_handoff(ride)
            ride.handoff = Handoff(
                ride.id, goal.leg, HandoffState.PLANNED, goal.position, giver.id, time_s
            )
        self._release_carrier(ride)
        ride.leg, ride.position, ride.since_s = goal.leg + 1, goal.position, time_s
        self._advance(ride, ASSIGNED if ride.collector else WAITING, reason)
        self._revise_handoff(ride, state=HandoffState.SET_DOWN, expected_set_down_s=time_s)
        collector = self.fleet.by_id.get(ride.collector)
        if collector and collector.awaits_handoff and collector.goals[0].ride_id == ride.id:
            self.begin_boarding(ride, collector, time_s)

    def cut_short(self, ride: Ride, place: Point) -> None:
        """Has a rider who cancelled on board let off at `place`."""
        ride.exit_at = place
        self.call_off_handoff(ride)
        self._advance(ride, ride.state, "cancelled: the vehicle is stopping to let the rider off")

    def explain(self, ride: Ride, reason: str, is_out_of_touch: bool) -> None:
        """Gives the ride's status a new reason, in the same state."""
        ride.is_out_of_touch = is_out_of_touch
        self._advance(ride, ride.state, reason)

    def deliver_unexpected_rider(self, vehicle: Vehicle, ride: Ride, set_down: Goal) -> None:
        """Gives a vehicle that has no other work the one goal of letting out a rider."""
        vehicle.on_board = [ride]
        self._put(vehicle, (set_down,))

    def drop_unexpected_rider(self, vehicle: Vehicle) -> None:
        self._drop_goals(vehicle, vehicle.on_board.pop())

    def cancel_pickups(self, vehicle: Vehicle, reason: str) -> None:
        """Takes away all of a vehicle's work but the riders who have boarded."""
        for ride in self.to_collect(vehicle):
            self.unassign(ride, reason)
        if vehicle.at_door and vehicle.at_door.state is RideState.BOARDING:
            self.abandon_boarding(vehicle.at_door, reason)
        self.end_rebalancing(vehicle)

    def strand(self, vehicle: Vehicle, time_s: float) -> None:
        """Records a breakdown: the vehicle's riders wait for another where it stands."""
        reason = f"{vehicle.id} has broken down"
        self.cancel_pickups(vehicle, reason)
        for ride in vehicle.carried:
            self._mark_unconfirmed(ride, vehicle)
            goal = Goal(HANDOFF, self.fleet.position_of(vehicle), ride.id, ride.leg)
            self.set_down(ride, vehicle, goal, time_s, reason)

    def confirm(self, vehicle: Vehicle) -> None:
        """Records that the vehicle has accepted its goals as they stand, so has no other rider."""
        for ride in vehicle.unconfirmed:
            del ride.unconfirmed[vehicle.id]
        vehicle.unconfirmed.clear()

    def close(self, ride: Ride, state: RideState, time_s: float, reason: str = "") -> None:
        if ride.handoff or ride.collector:
            self.call_off_handoff(ride)
        self._release_carrier(ride)
        self._advance(ride, state, reason)
        for vehicle_id in ride.unconfirmed:
            del self.fleet.by_id[vehicle_id].unconfirmed[ride]
        ride.unconfirmed.clear()
        ride.since_s = time_s
        self.ended[ride.id] = self.rides.pop(ride.id)

    def _assign(self, vehicle: Vehicle, goals: Goals, schedule: Schedule, now_s: float) -> None:
        """Gives a vehicle new goals and their rides, leaving out rides that it may not serve."""
        before, rides, kept = self.to_collect(vehicle), {}, []
        for index, goal in enumerate(goals):
            if ride := self.rides.get(goal.ride_id):
                if goal.kind is PICKUP and ride.may_be_collected(vehicle.id, goal):
                    rides[ride] = now_s + schedule.start_in_s[index]
                elif goal.kind is DROPOFF and ride.carrier == vehicle.id and ride.awaits_handoff:
                    self.call_off_handoff(ride)
            if not goal.ride_id or (ride and (ride in rides or ride.carrier == vehicle.id)):
                kept.append(goal)
        self._put(vehicle, tuple(kept))
        if list(rides) == before:
            return
        if (first := next(iter(rides))) not in before[:1]:
            vehicle.awaits_handoff = False
            for put_off in before[:1]:
                self._mark_unconfirmed(put_off, vehicle)
            if vehicle.id not in first.unconfirmed:
                vehicle.unreached, vehicle.unreached_s = first, now_s
        for ride, pickup_s in rides.items():
            ride.collector, ride.expected_pickup_s = vehicle.id, pickup_s
            if ride.state is not RIDING:
                self._advance(ride, ASSIGNED)
            self._revise_handoff(ride, taking_vehicle_id=vehicle.id, expected_pickup_s=pickup_s)

    def _plan_handoff(self, ride: Ride, stop: Point, expected_s: float) -> None:
        state = HandoffState.PLANNED
        ride.handoff = Handoff(ride.id, ride.leg, state, stop, ride.carrier, expected_s)
        self._revise_handoff(ride)
        self._move_set_down(ride)

    def _move_set_down(self, ride: Ride) -> None:
        """Updates the drop-off or handoff in the carrier's goals to match `ride.set_down()`."""
        if vehicle := self.fleet.by_id.get(ride.carrier):
            end = ride.set_down()
            self._put(vehicle, tuple(end if g.key == end.key else g for g in vehicle.goals))

    def _release_carrier(self, ride: Ride) -> None:
        if vehicle := self.fleet.by_id.get(ride.carrier):
            vehicle.on_board.remove(ride)
            vehicle.at_door = None if vehicle.at_door is ride else vehicle.at_door
            ride.carrier, ride.boarded_stamp_s = "", math.nan
            self._drop_goals(vehicle, ride)

    def _release_collector(self, ride: Ride) -> None:
        if vehicle := self.fleet.by_id.get(ride.collector):
            self._mark_unconfirmed(ride, vehicle)
            first, *later = self.to_collect(vehicle)
            if first is ride:
                vehicle.awaits_handoff = False
                if later and vehicle.id not in later[0].unconfirmed:
                    vehicle.unreached = later[0]
            ride.collector = ""
            self._drop_goals(vehicle, ride)

    def _drop_goals(self, vehicle: Vehicle, ride: Ride) -> None:
        self._put(vehicle, tuple([goal for goal in vehicle.goals if goal.ride_id != ride.id]))

    def _put(self, vehicle: Vehicle, goals: Goals) -> None:
        vehicle.goals = goals
        self.touch(vehicle)

    def _mark_unconfirmed(self, ride: Ride, vehicle: Vehicle) -> None:
        ride.unconfirmed[vehicle.id] = vehicle.unconfirmed[ride] = None

    def _advance(self, ride: Ride, state: RideState, reason: str = "") -> None:
        ride.advance(state, reason)
        self.mark_changed(ride)

    def _revise_handoff(self, ride: Ride, **changes: Any) -> None:
        if ride.handoff:
            ride.handoff = ride.handoff._replace(**changes)
            self.changed_handoffs.append(ride.handoff)
            self.mark_changed(ride)
