"""The services through which an operator overrules the dispatcher."""

from collections.abc import Callable
from functools import partial
from typing import Any

from rclpy.node import Node

from amod_dispatch.protocol import RideState
from amod_dispatch.ros.services import offer_service
from amod_dispatch.service.service import Service
from amod_dispatch.srv import CloseRide, SetPaused, SetVehicleState


def offer_services(node: Node, service: Service, save: Callable[[], None]) -> None:
    """Offers the operator's services. Each answers only once `save` has put its effect on disk."""
    for kind, name, act in (
        (SetVehicleState, "set_vehicle_state", _set_vehicle_state),
        (CloseRide, "close_ride", _close_ride),
        (SetPaused, "set_paused", _set_paused),
    ):
        offer_service(node, kind, name, partial(act, service), save)


def _set_vehicle_state(service: Service, request: Any) -> str:
    states = {
        request.IN_SERVICE: "is in service",
        request.OUT_OF_SERVICE: "is out of service",
        request.FAILED: "has failed",
    }
    if request.state not in states:
        raise ValueError(f"{request.state} is not a vehicle state")
    withdrawn, has_failed = request.state != request.IN_SERVICE, request.state == request.FAILED
    service.dispatcher.withdraw(request.vehicle_id, withdrawn, has_failed)
    return f"{request.vehicle_id} {states[request.state]}"


def _close_ride(service: Service, request: Any) -> str:
    state = RideState(request.state or RideState.FAILED)
    service.dispatcher.close_ride(request.ride_id, state, request.reason)
    return f"{request.ride_id} is {state.name}"


def _set_paused(service: Service, request: Any) -> str:
    service.dispatcher.paused = request.paused
    return "dispatching is paused" if request.paused else "dispatching has resumed"
