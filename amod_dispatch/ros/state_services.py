"""The services through which a client asks for the present state of the rides and the fleet."""

from array import array
from collections.abc import Callable
from typing import Any

from diagnostic_msgs.msg import DiagnosticStatus
from rclpy.node import Node
from std_msgs.msg import Header

from amod_dispatch.dispatch.protocol import NO_GOAL
from amod_dispatch.ros import fleet_conversions
from amod_dispatch.runs.service import Service
from amod_dispatch.srv import GetFleet, GetRides

MOST_RIDES = 5000
"""In one answer, so that making it never holds up a tick."""


def offer_state(
    node: Node,
    service: Service,
    save: Callable[[], None],
    header: Callable[[], Header],
    health: Callable[[], DiagnosticStatus],
) -> None:
    """`save` is called first, so that no answer tells of a ride that a crash could still lose."""

    def get_rides(request: Any, response: Any) -> Any:
        dispatcher, ride_ids = service.dispatcher, request.ride_ids
        if len(ride_ids) > MOST_RIDES:
            return GetRides.Response(refusal=f"ask for at most {MOST_RIDES:,} rides at once")
        save()
        if not ride_ids:
            most = min(request.limit or MOST_RIDES, MOST_RIDES)
            ride_ids, response.next_start = dispatcher.open_ride_ids(request.start, most)
        statuses = dispatcher.statuses(ride_ids)
        response.rides = fleet_conversions.to_fleet_statuses(header(), statuses)
        response.open_rides = len(dispatcher.ledger.rides)
        return response

    def get_fleet(_request: Any, _response: Any) -> Any:
        save()
        dispatcher = service.dispatcher
        fleet = dispatcher.ledger.fleet
        x_m, y_m = fleet.position.T
        goals = [v.command.goals[0] if v.command else NO_GOAL for v in fleet.vehicles]
        return GetFleet.Response(
            header=header(),
            health=health(),
            vehicle_id=list(fleet.by_id),
            x_m=array("d", x_m.tobytes()),
            y_m=array("d", y_m.tobytes()),
            silent=dispatcher.supervisor.silent(dispatcher.clock.now_s).tolist(),
            in_service=fleet.on_duty.tolist(),
            goal=fleet_conversions.to_goal_columns(goals),
        )

    node.create_service(GetRides, "get_rides", get_rides)
    node.create_service(GetFleet, "get_fleet", get_fleet)
