"""Believes what vehicles report about their riders, even against the latest command.

Within a leg a ride only moves forward: reached, boarded, delivered, alighted. So a repeated or
late report changes nothing, and a later report implies those that went missing before it.
"""

from amod_dispatch.dispatch.ledger import Ledger
from amod_dispatch.dispatch.protocol import Event, EventKind, GoalKind, RideState
from amod_dispatch.dispatch.rides import Ride
from amod_dispatch.dispatch.vehicles import Vehicle, VehicleState

_STAGES = {
    (EventKind.ARRIVED, GoalKind.PICKUP): 0,
    (EventKind.BOARDED, GoalKind.PICKUP): 1,
    (EventKind.ARRIVED, GoalKind.DROPOFF): 2,
    (EventKind.ARRIVED, GoalKind.HANDOFF): 2,
    (EventKind.ALIGHTED, GoalKind.DROPOFF): 3,
    (EventKind.ALIGHTED, GoalKind.HANDOFF): 3,
}
_REACHED, _BOARDED, _DELIVERED, _ALIGHTED = range(4)


def record_progress(ledger: Ledger, vehicle: Vehicle, event: Event) -> None:
    goal, time_s = event.goal, event.time_s
    if goal.kind is GoalKind.REBALANCE:
        if event.kind is EventKind.ARRIVED and goal.position == vehicle.waiting_place:
            ledger.send(vehicle, None)
        return

    ride, stage = ledger.rides.get(goal.ride_id), _STAGES.get((event.kind, goal.kind))
    if ride is None:
        return
    if goal.leg < ride.leg:
        return
    if goal.leg > ride.leg:
        _record_early_arrival(ledger, vehicle, ride, event.kind)
    elif event.kind is EventKind.NO_SHOW:
        _record_no_show(ledger, vehicle, ride, time_s)
    elif stage is not None and _claim(ledger, vehicle, ride, stage, time_s):
        if stage >= _BOARDED and vehicle.state is VehicleState.BOARDING:
            ledger.board(ride, time_s)
        if stage == _DELIVERED and vehicle.state is VehicleState.CARRYING:
            ledger.begin_alighting(ride, time_s)
        if stage == _ALIGHTED and goal.kind is GoalKind.DROPOFF:
            ledger.close(ride, RideState.COMPLETED, time_s)
        elif stage == _ALIGHTED:
            ledger.set_down(ride, goal.position, time_s)


def _claim(ledger: Ledger, vehicle: Vehicle, ride: Ride, stage: int, time_s: float) -> bool:
    """Makes the vehicle the ride's carrier, unless what is already known rules that out."""
    if vehicle.ride:
        return vehicle.ride is ride
    if ride.state is RideState.BOARDING and stage >= _BOARDED:
        # Two vehicles reached the rider, and this is the one that they got into.
        ledger.abandon_boarding(ride, time_s)
    if ride.carrier:
        return False
    ledger.begin_boarding(ride, vehicle, time_s)
    return True


def _record_early_arrival(ledger: Ledger, vehicle: Vehicle, ride: Ride, kind: EventKind) -> None:
    """The vehicle is at a handoff's stop, and the rider is still on the way there."""
    if vehicle.next_ride is not ride or vehicle.ride:
        return
    if kind is EventKind.NO_SHOW:
        ledger.unassign(ride)
    else:
        vehicle.is_early = True


def _record_no_show(ledger: Ledger, vehicle: Vehicle, ride: Ride, time_s: float) -> None:
    responsible = ride.carrier if ride.state is RideState.BOARDING else ride.collector
    if responsible == vehicle.id and ride.state is not RideState.RIDING:
        ledger.close(ride, RideState.NO_SHOW, time_s, f"{vehicle.id} waited, and nobody came")
