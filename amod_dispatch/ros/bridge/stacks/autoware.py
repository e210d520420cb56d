"""Connects the bridge to Autoware, through the services and state topics of its AD API."""

from typing import Any

from autoware_adapi_v1_msgs import msg, srv
from rclpy.node import Node

from amod_dispatch.ros.bridge.poses import PoseSource, from_pose, to_goal_pose
from amod_dispatch.ros.graph import publisher_ids
from amod_dispatch.ros.timers import steady_timer
from amod_dispatch.ros.topics import Topic
from amod_dispatch.vehicle.bridge.parameters import Parameters
from amod_dispatch.vehicle.stacks.autoware.api import Answer, Call, Mode, Route, RouteState, State
from amod_dispatch.vehicle.stacks.autoware.stack import AutowareStack
from amod_dispatch.vehicle.stacks.interface import Pose, Stack

_SERVICES = {
    Call.SET_ROUTE: srv.SetRoutePoints,
    Call.CHANGE_ROUTE: srv.SetRoutePoints,
    Call.CLEAR_ROUTE: srv.ClearRoute,
    Call.ENGAGE: srv.ChangeOperationMode,
    Call.STOP: srv.ChangeOperationMode,
}


def connect(node: Node, parameters: Parameters) -> tuple[Stack, PoseSource]:
    poses = PoseSource(node, parameters, "localization/kinematic_state")
    return AutowareStack(_Api(node, parameters)), poses


class _Api:
    def __init__(self, node: Node, parameters: Parameters) -> None:
        self._node = node
        self._parameters = parameters
        self.state = State()
        self._answer: Any = None
        self._clients = {
            call: node.create_client(kind, parameters.in_stack(call.value))
            for call, kind in _SERVICES.items()
        }
        self._route_topic = parameters.in_stack("api/routing/state")
        self._publishers: set[bytes] = set()
        mode_topic = parameters.in_stack("api/operation_mode/state")
        Topic(self._route_topic, msg.RouteState, 1, latched=True).subscribe(node, self._on_route)
        Topic(mode_topic, msg.OperationModeState, 1, latched=True).subscribe(node, self._on_mode)
        # Autoware Core has neither of the last two, and a vehicle need not report its doors.
        for name, kind, callback in (
            ("api/routing/route", msg.Route, self._on_planned_route),
            ("api/fail_safe/mrm_state", msg.MrmState, self._on_emergency),
            ("api/vehicle/doors/status", msg.DoorStatusArray, self._on_doors),
        ):
            Topic(parameters.in_stack(name), kind, 1, latched=True).subscribe(node, callback)
        steady_timer(node, 0.25, self._count_restarts)

    def offers(self, call: Call) -> bool:
        return self._clients[call].service_is_ready()

    def call(self, call: Call, goal: Pose | None) -> None:
        request = _SERVICES[call].Request()
        if goal:
            stamped = to_goal_pose(goal, self._parameters.stack_frame)
            request.header, request.goal = stamped.header, stamped.pose
            request.option.allow_goal_modification = self._parameters.allow_goal_modification
        self._answer = self._clients[call].call_async(request)

    def answer(self) -> Answer | None:
        if self._answer is None or not self._answer.done():
            return None
        status = self._answer.result().status
        return Answer(status.success, status.code, status.message)

    def _on_route(self, route: msg.RouteState) -> None:
        known = route.state <= max(RouteState)
        self.state = self.state._replace(route=RouteState(route.state if known else 0))

    def _on_planned_route(self, route: msg.Route) -> None:
        routes = (Route(from_pose(r.start), from_pose(r.goal), len(r.segments)) for r in route.data)
        self.state = self.state._replace(planned=next(routes, None))

    def _on_emergency(self, manoeuvre: msg.MrmState) -> None:
        is_normal = manoeuvre.state in (manoeuvre.UNKNOWN, manoeuvre.NORMAL)
        self.state = self.state._replace(is_in_emergency=not is_normal)

    def _on_doors(self, status: msg.DoorStatusArray) -> None:
        is_open = any(d.status in (d.OPENED, d.OPENING, d.CLOSING) for d in status.doors)
        self.state = self.state._replace(has_open_door=is_open)

    def _on_mode(self, mode: msg.OperationModeState) -> None:
        self.state = self.state._replace(
            mode=Mode(mode.mode if mode.mode <= max(Mode) else 0),
            has_control=mode.is_autoware_control_enabled,
            is_in_transition=mode.is_in_transition,
            may_engage=mode.is_autonomous_mode_available,
        )

    def _count_restarts(self) -> None:
        self._publishers |= publisher_ids(self._node, self._route_topic)
        self.state = self.state._replace(restarts=max(len(self._publishers) - 1, 0))
