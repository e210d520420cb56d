"""Believes what vehicles report about their riders, even against the latest command.

Within a leg a ride only moves forward: reached, boarded, delivered, alighted. So a repeated or
late report changes nothing, and a later report implies those that went missing before it.
"""

from amod_dispatch.dispatch import limits
from amod_dispatch.dispatch.ledger import Ledger
from amod_dispatch.dispatch.rides import CANCELLED_BY_CLIENT, Ride
from amod_dispatch.dispatch.vehicles import Vehicle
from amod_dispatch.protocol import (
    ARRIVED,
    COMPLETED,
    DROPOFF,
    HANDOFF,
    PICKUP,
    REBALANCE,
    RIDING,
    Event,
    EventKind,
    RideState,
)

_REACHED, _ABOARD, _DELIVERED, _GONE = range(4)
_RIDE_GOALS = (PICKUP, DROPOFF, HANDOFF)


def record_progress(
    ledger: Ledger, vehicle: Vehicle, event: Event, time_s: float, give_up_s: float
) -> None:
    """Advances a ride's state from an event, which names a goal that was reached or done."""
    goal = event.goal
    if goal.kind is REBALANCE and event.kind is ARRIVED and goal.position == vehicle.waiting_place:
        ledger.end_rebalancing(vehicle)
    if vehicle.has_unexpected_rider and _has_left(vehicle.rider_id, event):
        ledger.drop_unexpected_rider(vehicle)
    ride = ledger.rides.get(goal.ride_id)
    if not ride or goal.kind not in _RIDE_GOALS or not ride.was_given_to(vehicle.id):
        return

    stage = _REACHED if goal.kind is PICKUP else _DELIVERED
    stage += event.kind is not ARRIVED
    if goal.leg > ride.leg and goal.kind is PICKUP:
        _record_early_arrival(ledger, vehicle, ride, event.kind)
    elif event.kind is EventKind.NO_SHOW:
        if goal.leg == ride.leg:
            record_no_show(ledger, vehicle, ride, time_s, give_up_s)
    elif stage == _GONE:
        _record_alighting(ledger, vehicle, ride, event, time_s)
    elif goal.leg == ride.leg and _claim(ledger, vehicle, ride, stage, time_s):
        if stage >= _ABOARD and ride.state is RideState.BOARDING:
            ledger.board(ride)
        if stage == _DELIVERED and vehicle.is_driving:
            ledger.begin_alighting(ride, time_s)


def record_no_show(
    ledger: Ledger, vehicle: Vehicle, ride: Ride, time_s: float, give_up_s: float
) -> None:
    responsible = ride.carrier if ride.state is RideState.BOARDING else ride.collector
    if responsible != vehicle.id or ride.state is RIDING:
        return
    doubts = [other for other in ride.unconfirmed if other != vehicle.id]
    if doubts and time_s - ride.since_s < give_up_s:
        ledger.cancel_pickups(vehicle, f"the rider was not there, and may be in {doubts[0]}")
    else:
        ledger.close(ride, RideState.NO_SHOW, time_s, f"{vehicle.id} waited, and nobody came")


def _has_left(ride_id: str, event: Event) -> bool:
    has_alighted = event.kind is not ARRIVED and event.goal.kind is not PICKUP
    return event.kind is EventKind.FAILED or (has_alighted and event.goal.ride_id == ride_id)


def _claim(ledger: Ledger, vehicle: Vehicle, ride: Ride, stage: int, time_s: float) -> bool:
    """Makes the vehicle the ride's carrier, unless what is already known rules that out."""
    if vehicle.is_occupied:
        return ride.carrier == vehicle.id
    if ride.state is RideState.BOARDING and stage >= _ABOARD:
        # Two vehicles reached the rider, and this is the one that they got into.
        ledger.abandon_boarding(ride)
    if ride.carrier:
        return False
    ledger.begin_boarding(ride, vehicle, time_s)
    return True


def _record_alighting(
    ledger: Ledger, vehicle: Vehicle, ride: Ride, event: Event, time_s: float
) -> None:
    goal = event.goal
    if goal.kind is DROPOFF:
        # A drop-off ends the ride on any leg, whichever vehicle was thought to have the rider.
        if ride.exit_at and goal.position != ride.request.destination:
            ledger.close(ride, RideState.CANCELLED, time_s, CANCELLED_BY_CLIENT)
        else:
            ledger.close(ride, COMPLETED, time_s)
    elif goal.leg >= ride.leg and all(
        abs(x) < limits.DISTANCE_FROM_ORIGIN_M for x in goal.position
    ):
        reason = f"{vehicle.id} has broken down" if event.kind is EventKind.FAILED else ""
        ledger.set_down(ride, vehicle, goal, time_s, reason)


def _record_early_arrival(ledger: Ledger, vehicle: Vehicle, ride: Ride, kind: EventKind) -> None:
    """Records that a vehicle is at a handoff's stop before the rider is known to be there."""
    if ride.collector != vehicle.id or vehicle.goals[0].ride_id != ride.id:
        return
    if kind is EventKind.NO_SHOW:
        ledger.unassign(ride)
    else:
        vehicle.awaits_handoff = True
