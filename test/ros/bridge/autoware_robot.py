"""Serves the stand-in Autoware through the real AD API types."""

from functools import partial

from autoware_adapi_v1_msgs import msg, srv
from nav_msgs.msg import Odometry
from rclpy.qos import DurabilityPolicy, QoSProfile

from amod_dispatch.ros.convert.messages import to_pose
from amod_dispatch.vehicle.stacks.autoware.api import Call
from test.ros.bridge.plain_robot import Robot, read_pose
from test.vehicle.bridge.stand_ins import Autoware

SERVICES = {
    "api/routing/set_route_points": (srv.SetRoutePoints, Call.SET_ROUTE),
    "api/routing/change_route_points": (srv.SetRoutePoints, Call.CHANGE_ROUTE),
    "api/routing/clear_route": (srv.ClearRoute, Call.CLEAR_ROUTE),
    "api/operation_mode/change_to_autonomous": (srv.ChangeOperationMode, Call.ENGAGE),
    "api/operation_mode/change_to_stop": (srv.ChangeOperationMode, Call.STOP),
}


class Stack(Robot):
    def __init__(self, node, x=0.0, kind=Autoware):
        super().__init__(node, x)
        self.autoware, self.requests, self._published = kind(self.body), [], None
        latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        self._poses = node.create_publisher(Odometry, "localization/kinematic_state", 1)
        self._route = node.create_publisher(msg.RouteState, "api/routing/state", latched)
        self._mode = node.create_publisher(
            msg.OperationModeState, "api/operation_mode/state", latched
        )
        self._planned = node.create_publisher(msg.Route, "api/routing/route", latched)
        self._mrm = node.create_publisher(msg.MrmState, "api/fail_safe/mrm_state", latched)
        self._doors = node.create_publisher(
            msg.DoorStatusArray, "api/vehicle/doors/status", latched
        )
        for name, (service, call) in SERVICES.items():
            node.create_service(service, name, partial(self._serve, call))

    def advance(self, seconds):
        self.autoware.advance(seconds)
        self._poses.publish(self.located(Odometry))
        self._publish_changes()

    def _serve(self, call, request, response):
        goal = None
        if hasattr(request, "goal"):
            self.requests.append(request)
            goal = read_pose(request.goal)
        status = response.status
        status.success, status.code, status.message = self.autoware.serve(call, goal)
        self._publish_changes()
        return response

    def _publish_changes(self):
        before, self._published = self._published, self.autoware.state
        if (state := self._published) != before:
            self._route.publish(msg.RouteState(state=getattr(msg.RouteState, state.route.name)))
            mode = msg.OperationModeState(
                mode=getattr(msg.OperationModeState, state.mode.name),
                is_autoware_control_enabled=state.has_control,
                is_in_transition=state.is_in_transition,
                is_autonomous_mode_available=state.may_engage,
            )
            self._mode.publish(mode)
            self._planned.publish(
                msg.Route(data=[route_data(state.planned)] if state.planned else [])
            )
            mrm, door = msg.MrmState, msg.DoorStatus
            self._mrm.publish(mrm(state=mrm.MRM_OPERATING if state.is_in_emergency else mrm.NORMAL))
            doors = door.NOT_AVAILABLE, door.CLOSING if state.has_open_door else door.CLOSED
            self._doors.publish(msg.DoorStatusArray(doors=[door(status=one) for one in doors]))


def route_data(route):
    segments = [msg.RouteSegment()] * route.segments
    return msg.RouteData(start=to_pose(*route.start), goal=to_pose(*route.goal), segments=segments)
