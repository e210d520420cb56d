"""The services through which a client asks for the present state of the rides and the fleet."""

from array import array
from collections.abc import Callable
from typing import Any

from diagnostic_msgs.msg import DiagnosticStatus
from rclpy.node import Node
from std_msgs.msg import Header

from amod_dispatch.ros.convert import fleet_messages
from amod_dispatch.service.service import Service
from amod_dispatch.srv import GetFleet, GetRides

MOST_RIDES = 5000
"""The most rides in one `get_rides` response, so that making it never holds up a tick."""


def offer_state(
    node: Node,
    service: Service,
    save: Callable[[], None],
    header: Callable[[], Header],
    health: Callable[[], DiagnosticStatus],
) -> None:
    """Offers `get_rides` and `get_fleet`. Each first writes the journal, with `save`."""

    def get_rides(request: Any, response: Any) -> Any:
        dispatcher, ride_ids = service.dispatcher, request.ride_ids
        if len(ride_ids) > MOST_RIDES:
            return GetRides.Response(refusal=f"ask for at most {MOST_RIDES:,} rides at once")
        save()
        if not ride_ids:
            most = min(request.limit or MOST_RIDES, MOST_RIDES)
            ride_ids, response.next_start = dispatcher.open_ride_ids(request.start, most)
        statuses = dispatcher.statuses(ride_ids)
        response.rides = fleet_messages.to_fleet_statuses(header(), statuses)
        response.open_rides = dispatcher.open_rides
        return response

    def get_fleet(_request: Any, _response: Any) -> Any:
        save()
        fleet = service.dispatcher.fleet_overview()
        x_m, y_m = fleet.position.T
        return GetFleet.Response(
            header=header(),
            health=health(),
            vehicle_id=fleet.vehicle_id,
            x_m=array("d", x_m.tobytes()),
            y_m=array("d", y_m.tobytes()),
            silent=fleet.is_silent.tolist(),
            in_service=fleet.on_duty.tolist(),
            goal=fleet_messages.to_goal_columns(fleet.goal),
        )

    node.create_service(GetRides, "get_rides", get_rides)
    node.create_service(GetFleet, "get_fleet", get_fleet)
