"""Decides whether a vehicle or a place is to blame for a refused goal, and what to try next.

A refusal does not say which it is. The place is blamed, and the vehicle stays at work, until the
vehicle has refused several different places without arriving anywhere.
"""

from collections.abc import Collection

import numpy as np

from amod_dispatch.arrays import Bools, Point
from amod_dispatch.city.site import Site
from amod_dispatch.dispatch.fleet import Fleet
from amod_dispatch.dispatch.ledger import Ledger
from amod_dispatch.dispatch.rides import Ride
from amod_dispatch.dispatch.supervision import Supervisor
from amod_dispatch.dispatch.vehicles import Vehicle
from amod_dispatch.policies.interface import Plan, Snapshot
from amod_dispatch.protocol import DROPOFF, HANDOFF, PICKUP, SET_DOWNS, Event, Goal, RideState
from amod_dispatch.settings import Settings

_LONGEST_REASON = 200


def exit_place(vehicle: Vehicle, fleet: Fleet, site: Site) -> Point:
    """Where a vehicle ends a ride early: at a stop that it can reach, or else where it stands."""
    here = fleet.position_of(vehicle)
    if fleet.is_stuck[vehicle.index] or vehicle.refuses_everything:
        return here
    return site.place_to_stop(here, avoiding=vehicle.refused)


class Refusals:
    def __init__(
        self, ledger: Ledger, supervisor: Supervisor, site: Site, settings: Settings
    ) -> None:
        self._ledger = ledger
        self._supervisor = supervisor
        self._site = site
        self._settings = settings
        self._last_refused: dict[Vehicle, int] = {}
        self._first_refusal_s: dict[Vehicle, float] = {}
        self._retry_at_s: dict[Ride, float] = {}
        """For each ride whose pickup has been refused, when the same vehicle may try again."""
        self._parked_until_s: dict[Vehicle, float] = {}
        """The vehicles that are not rebalanced for now, having refused a place to wait."""

    def handle(self, vehicle: Vehicle, event: Event, now_s: float) -> None:
        """Acts on a refusal of the vehicle's latest command."""
        if self._last_refused.get(vehicle) == event.command_id:
            return
        self._last_refused[vehicle] = event.command_id
        goal = vehicle.sent_goals[0] if vehicle.sent_goals else None
        cause = f": {event.reason[:_LONGEST_REASON]}" if event.reason else ""
        # An answer names the last goal done, so a pickup there means that its rider is on board.
        reveals_rider = event.goal.kind is PICKUP and not vehicle.rider_id
        if not goal or reveals_rider or (goal.kind is PICKUP and vehicle.is_occupied):
            self._suspend(vehicle, self._settings.silence_timeout_s, now_s)
            if reveals_rider:
                self._deliver_unexpected_rider(vehicle, event.goal)
            return

        if not vehicle.refused:
            self._first_refusal_s[vehicle] = now_s
        vehicle.refused[goal.position] = vehicle.refused.get(goal.position, 0) + 1
        if goal.kind in SET_DOWNS:
            self._refuse_set_down(vehicle, goal, cause, now_s)
            return
        if goal.kind is PICKUP:
            self._refuse_pickup(vehicle, self._ledger.rides[goal.ride_id], cause, now_s)
        else:
            self._ledger.end_rebalancing(vehicle)
            self._parked_until_s[vehicle] = now_s + self._settings.silence_timeout_s
        if vehicle.refuses_everything:
            self._suspend(vehicle, self._settings.silence_timeout_s, now_s)
            self._supervisor.alarms.refusing(vehicle, f"keeps refusing its goals{cause}", now_s)

    def deferred(self, now_s: float, available: Bools) -> set[Ride]:
        """The rides to leave out of a plan, as every available vehicle has just refused them."""
        self._retry_at_s = {
            ride: at_s
            for ride, at_s in self._retry_at_s.items()
            if ride.refused_by and not ride.state.is_final
        }
        by_id = self._ledger.fleet.by_id
        return {
            ride
            for ride, at_s in self._retry_at_s.items()
            if now_s < at_s
            and not ride.collector
            and available.sum() == sum(available[by_id[v].index] for v in set(ride.refused_by))
        }

    def redirect(self, snapshot: Snapshot, plan: Plan) -> Plan:
        """Changes a plan that would have a vehicle try again what another could try instead."""
        self._parked_until_s = {v: s for v, s in self._parked_until_s.items() if s > snapshot.now_s}
        if not (self._retry_at_s or self._parked_until_s):
            return plan
        plan, parked = plan.copy(), {vehicle.id for vehicle in self._parked_until_s}
        plan.move_to[_is_among(snapshot, parked)] = np.nan
        refused = {ride.id: ride for ride in self._retry_at_s}
        for rider, ride_id in enumerate(snapshot.riders.id):
            if ride_id in refused:
                self._swap_collector(snapshot, plan, rider, refused[ride_id])
        return plan

    def _swap_collector(self, snapshot: Snapshot, plan: Plan, rider: int, ride: Ride) -> None:
        """Gives a refused pickup to the vehicle now on its way, or to one that has not refused."""
        vehicles, riders = snapshot.vehicles, snapshot.riders
        planned = np.flatnonzero(plan.fetch == rider)
        # A rider who is changing vehicle has a deadline, so their vehicle is left to them.
        is_promised = np.append(riders.in_transfer, False)[plan.fetch] & (plan.fetch != rider)
        is_carrier = _is_among(snapshot, [ride.carrier])
        has_refused = _is_among(snapshot, ride.refused_by)
        is_free = ~(is_promised | is_carrier)
        others = np.flatnonzero(is_free & (snapshot.plan.fetch == rider))
        if not len(others) and has_refused[planned].any():
            others = np.flatnonzero(is_free & ~has_refused)
        if len(planned) and len(others):
            reach_s = vehicles.free_in_s[others] + self._site.travel.seconds(
                vehicles.free_at[others], riders.position[[rider]]
            )
            other = others[reach_s.argmin()]
            plan.fetch[planned], plan.fetch[other] = plan.fetch[other], rider

    def _refuse_pickup(self, vehicle: Vehicle, ride: Ride, cause: str, now_s: float) -> None:
        ledger, settings = self._ledger, self._settings
        ledger.unassign(ride, f"{vehicle.id} refused its goals{cause}")
        is_late = now_s - ride.since_s > settings.give_up_s
        if is_late or not (vehicle.refuses_everything and vehicle.id in ride.refused_by):
            ride.refused_by += (vehicle.id,)
        self._retry_at_s[ride] = now_s + settings.retry_after_s
        if len(ride.refused_by) < settings.max_attempts:
            return
        if ride.carrier:
            if ledger.fleet.by_id[ride.carrier].is_driving:
                ledger.call_off_handoff(ride)
        # A vehicle that has not answered since it was taken off the ride may have the rider.
        elif is_late or ride.unconfirmed.keys() <= set(ride.refused_by):
            ledger.close(ride, RideState.FAILED, now_s, f"the pickup cannot be reached{cause}")

    def _refuse_set_down(self, vehicle: Vehicle, goal: Goal, cause: str, now_s: float) -> None:
        ledger, settings, ride = self._ledger, self._settings, vehicle.on_board[0]
        self._suspend(vehicle, settings.retry_after_s, now_s)
        place = "handoff" if goal.kind is HANDOFF else "drop-off"
        self._supervisor.alarms.refusing(vehicle, f"cannot reach the {place}{cause}", now_s)
        if ride.state.is_final:
            moved = goal._replace(position=self._exit_place(vehicle))
            ledger.deliver_unexpected_rider(vehicle, ride, moved)
        elif ride.exit_at and ride.carrier == vehicle.id:
            ledger.cut_short(ride, self._exit_place(vehicle))
        elif goal.kind is HANDOFF:
            if vehicle.refused[goal.position] >= settings.max_attempts:
                ledger.call_off_handoff(ride)
        elif now_s - self._first_refusal_s[vehicle] > settings.give_up_s:
            ledger.close(ride, RideState.FAILED, now_s, f"the drop-off cannot be reached{cause}")

    def _deliver_unexpected_rider(self, vehicle: Vehicle, pickup: Goal) -> None:
        """Has a vehicle that should be empty set down the rider whom it says it still has."""
        if not (ride := self._ledger.find(pickup.ride_id)):
            return
        place = ride.request.destination
        if ride.state.is_final and (vehicle.refused or self._ledger.fleet.is_stuck[vehicle.index]):
            place = self._exit_place(vehicle)
        set_down = Goal(DROPOFF, place, ride.id, pickup.leg)
        self._ledger.deliver_unexpected_rider(vehicle, ride, set_down)

    def _exit_place(self, vehicle: Vehicle) -> Point:
        return exit_place(vehicle, self._ledger.fleet, self._site)

    def _suspend(self, vehicle: Vehicle, for_s: float, now_s: float) -> None:
        self._supervisor.suspend(vehicle, now_s + for_s, f"{vehicle.id} refused its goals")


def _is_among(snapshot: Snapshot, vehicle_ids: Collection[str]) -> Bools:
    return np.array([name in vehicle_ids for name in snapshot.vehicles.id], dtype=bool)
