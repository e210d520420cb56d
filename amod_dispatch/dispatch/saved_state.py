"""What must outlive the dispatcher, and how it is put back."""

from dataclasses import dataclass, field
from itertools import compress
from typing import Any, NamedTuple

from amod_dispatch.arrays import Point
from amod_dispatch.dispatch.ledger import Ledger
from amod_dispatch.dispatch.rides import Ride
from amod_dispatch.dispatch.vehicles import Vehicle, VehicleState
from amod_dispatch.protocol import Handoff, HandoffState, Request, RideState


class SavedRide(NamedTuple):
    id: str
    ended_s: float | None
    fields: dict[str, Any]
    """Fit for JSON. Changing these changes the journal's format."""


class Controls(NamedTuple):
    epoch: int = 0
    paused: bool = False
    withdrawn: tuple[str, ...] = ()
    out_of_service: tuple[str, ...] = ()


@dataclass
class Saved:
    """The whole state, or what has changed in it."""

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
    carrier = ledger.fleet.by_id.get(ride.carrier)
    fields = {
        "request": ride.request._asdict(),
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
        "handoff": ride.handoff and ride.handoff._asdict(),
    }
    return SavedRide(ride.id, ride.since_s if ride.state.is_final else None, fields)


def restore(ledger: Ledger, saved: Saved, silent_since_s: float) -> None:
    """Fills an empty ledger. Every vehicle counts as silent until it is heard."""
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
            carrier, is_boarding = vehicle(ride.carrier), ride.state is RideState.BOARDING
            carrier.state = VehicleState.BOARDING if is_boarding else VehicleState.CARRYING
            carrier.ride, carrier.since_s = ride, saved.now_s or 0.0
            fleet.position[carrier.index] = fields["carrier_at"]
        if ride.collector:
            vehicle(ride.collector).next_ride = ride
        for vehicle_id in ride.unconfirmed:
            vehicle(vehicle_id).unconfirmed[ride] = None
        if ride.handoff:
            ledger.handoff_news.append(ride.handoff)


def _ride(fields: dict[str, Any]) -> Ride:
    request, handoff = (
        Request(**fields["request"]),
        fields["handoff"] and Handoff(**fields["handoff"]),
    )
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
