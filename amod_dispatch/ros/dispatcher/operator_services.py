"""The services through which an operator overrules the dispatcher."""

from collections.abc import Callable
from typing import Any

from rclpy.node import Node

from amod_dispatch.dispatch.dispatcher import Dispatcher
from amod_dispatch.protocol import RideState
from amod_dispatch.service.service import Service
from amod_dispatch.srv import CloseRide, SetPaused, SetVehicleState


def offer_services(node: Node, service: Service, save: Callable[[], None]) -> None:
    """A service answers only once `save` has put its effect on disk."""

    def offer(kind: Any, name: str, act: Callable[[Dispatcher, Any], str]) -> None:
        def answer(request: Any, response: Any) -> Any:
            try:
                response.message, response.success = act(service.dispatcher, request), True
            except ValueError as error:
                response.message = str(error)
            else:
                save()
                node.get_logger().info(f"Operator: {response.message}")
            return response

        node.create_service(kind, name, answer)

    offer(SetVehicleState, "set_vehicle_state", _set_vehicle_state)
    offer(CloseRide, "close_ride", _close_ride)
    offer(SetPaused, "set_paused", _set_paused)


def _set_vehicle_state(dispatcher: Dispatcher, request: Any) -> str:
    states = {
        request.IN_SERVICE: "is in service",
        request.OUT_OF_SERVICE: "is out of service",
        request.FAILED: "has failed",
    }
    if request.state not in states:
        raise ValueError(f"{request.state} is not a vehicle state")
    withdrawn, has_failed = request.state != request.IN_SERVICE, request.state == request.FAILED
    dispatcher.withdraw(request.vehicle_id, withdrawn, has_failed)
    return f"{request.vehicle_id} {states[request.state]}"


def _close_ride(dispatcher: Dispatcher, request: Any) -> str:
    state = RideState(request.state or RideState.FAILED)
    dispatcher.close_ride(request.ride_id, state, request.reason)
    return f"{request.ride_id} is {state.name}"


def _set_paused(dispatcher: Dispatcher, request: Any) -> str:
    dispatcher.paused = request.paused
    return "dispatching is paused" if request.paused else "dispatching has resumed"
