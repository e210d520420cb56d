"""The state that must outlive the dispatcher, and how it is put back in a ledger."""

from dataclasses import dataclass, field
from itertools import compress
from operator import itemgetter
from typing import Any, NamedTuple

from amod_dispatch.arrays import Point
from amod_dispatch.dispatch.ledger import Ledger
from amod_dispatch.dispatch.rides import Ride
from amod_dispatch.dispatch.vehicles import Vehicle
from amod_dispatch.protocol import Handoff, HandoffState, Request, RideState

# The journal's fields are named here, so that a new one elsewhere cannot change its format.
_REQUEST_FIELDS = "ride_id", "time_s", "origin", "destination", "no_handoff", "max_wait_s"
_HANDOFF_FIELDS = (
    *("ride_id", "leg", "state", "stop", "giving_vehicle_id", "expected_set_down_s"),
    *("taking_vehicle_id", "expected_pickup_s"),
)


class SavedRide(NamedTuple):
    id: str
    ended_s: float | None
    fields: dict[str, Any]
    """The ride's state as JSON values. Changing them changes the journal's format."""


class Controls(NamedTuple):
    """The saved state that belongs to no ride. Its fields are part of the journal's format."""

    epoch: int = 0
    paused: bool = False
    withdrawn: tuple[str, ...] = ()
    out_of_service: tuple[str, ...] = ()


@dataclass
class Saved:
    """The dispatcher's whole state as the journal keeps it, or the part that has changed."""

    now_s: float | None = None
    controls: Controls = field(default_factory=Controls)
    rides: list[SavedRide] = field(default_factory=list)


def save_controls(ledger: Ledger, epoch: int, paused: bool) -> Controls:
    fleet = ledger.fleet
    withdrawn, out = (
        compress(fleet.by_id, rows) if rows.any() else ()
        for rows in (fleet.withdrawn, ~fleet.in_service)
    )
    return Controls(epoch, paused, tuple(withdrawn), tuple(out))


def save_ride(ledger: Ledger, ride: Ride) -> SavedRide:
    carrier, handoff = ledger.fleet.by_id.get(ride.carrier), ride.handoff
    fields = {
        "request": {name: getattr(ride.request, name) for name in _REQUEST_FIELDS},
        "state": ride.state.name,
        "revision": ride.revision,
        "reason": ride.reason,
        "leg": ride.leg,
        "position": ride.position,
        "since_s": ride.since_s,
        "carrier": ride.carrier,
        "carrier_at": carrier and ledger.fleet.position_of(carrier),
        "collector": ride.collector,
        "unconfirmed": list(ride.unconfirmed),
        "expected_pickup_s": ride.expected_pickup_s,
        "exit_at": ride.exit_at,
        "alias": ledger.aliases.get(ride.id),
        "handoff": handoff and {name: getattr(handoff, name) for name in _HANDOFF_FIELDS},
    }
    return SavedRide(ride.id, ride.since_s if ride.state.is_final else None, fields)


def restore(ledger: Ledger, saved: Saved, silent_since_s: float) -> None:
    """Fills an empty ledger from a saved state. Each vehicle counts as silent until it reports."""
    fleet, controls = ledger.fleet, saved.controls

    def vehicle(vehicle_id: str) -> Vehicle:
        if vehicle_id not in fleet.by_id:
            (row,) = fleet.enrol([vehicle_id])
            fleet.heard_s[row] = silent_since_s
            ledger.touch(fleet.vehicles[row])
        return fleet.by_id[vehicle_id]

    for row in [vehicle(vehicle_id).index for vehicle_id in controls.withdrawn]:
        fleet.withdrawn[row] = True
    for row in [vehicle(vehicle_id).index for vehicle_id in controls.out_of_service]:
        fleet.in_service[row] = False

    collections = []
    for _, _, fields in saved.rides:
        ride = _ride(fields)
        # Format 1 has no aliases.
        if alias := fields.get("alias"):
            ledger.aliases[ride.id] = alias
        if ride.state.is_final:
            ledger.ended[ride.id] = ride
            continue
        ledger.add(ride)
        if ride.carrier:
            carrier = vehicle(ride.carrier)
            carrier.on_board, carrier.goals = [ride], (ride.set_down(),)
            if ride.state is RideState.BOARDING:
                carrier.at_door, carrier.door_opened_s = ride, saved.now_s or 0.0
                carrier.goals = ride.pickup(), *carrier.goals
            fleet.position[carrier.index] = fields["carrier_at"]
        if ride.collector:
            collections.append((ride.expected_pickup_s or 0.0, vehicle(ride.collector), ride))
        for vehicle_id in ride.unconfirmed:
            vehicle(vehicle_id).unconfirmed[ride] = None
        if ride.handoff:
            ledger.changed_handoffs.append(ride.handoff)
    # A vehicle's pickups are all timed again whenever one is added, so the times give the order.
    for _, collector, ride in sorted(collections, key=itemgetter(0)):
        collector.goals += ride.collector_goals()


def _ride(fields: dict[str, Any]) -> Ride:
    request = Request(**fields["request"])
    handoff = fields["handoff"] and Handoff(**fields["handoff"])
    return Ride(
        request._replace(origin=_point(request.origin), destination=_point(request.destination)),
        _point(fields["position"]),
        fields["since_s"],
        RideState[fields["state"]],
        **{key: fields[key] for key in ("revision", "reason", "leg", "carrier", "collector")},
        expected_pickup_s=fields["expected_pickup_s"],
        handoff=handoff
        and handoff._replace(state=HandoffState(handoff.state), stop=_point(handoff.stop)),
        unconfirmed=dict.fromkeys(fields["unconfirmed"]),
        exit_at=fields["exit_at"] and _point(fields["exit_at"]),
    )


def _point(pair: Any) -> Point:
    x, y = pair
    return x, y
