"""The bridge's topics and services that face the dispatcher, riders and operators."""

from collections.abc import Callable
from functools import partial

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus, KeyValue
from rclpy.node import Node
from std_msgs.msg import Header
from std_srvs.srv import SetBool, Trigger

import amod_dispatch.msg as msg
from amod_dispatch.ros import topics
from amod_dispatch.ros.convert import messages
from amod_dispatch.ros.graph import SubscriberWatch
from amod_dispatch.ros.services import offer_service
from amod_dispatch.vehicle.bridge.parameters import Parameters
from amod_dispatch.vehicle.bridge.vehicle import BridgedVehicle
from amod_dispatch.vehicle.stacks.interface import Pose

_MOST_UNSENT_EVENTS = 100
_HEALTH_PERIOD_S = 1.0


class FleetSide:
    def __init__(
        self, node: Node, parameters: Parameters, vehicle: BridgedVehicle, save: Callable[[], None]
    ) -> None:
        """Connects a node whose namespace is the vehicle's id inside the fleet's namespace."""
        self._node = node
        self._frame = parameters.map_frame
        self._vehicle = vehicle
        self._stack = parameters.stack
        self._logged = ""
        self._health_due_s = 0.0
        fleet, _, self._id = node.get_namespace().rpartition("/")
        self._odometry = topics.ODOM.advertise(node)
        self._events = topics.VEHICLE_EVENTS.of(fleet).advertise(node)
        self._diagnostics = topics.DIAGNOSTICS.advertise(node)
        self._health_watch = SubscriberWatch(self._diagnostics)
        topics.GOAL.subscribe(node, self._on_command)
        if parameters.confirm_by == "timer":
            topics.HANDOFFS.of(fleet).subscribe(node, self._on_handoff)
        offer = partial(offer_service, node, save=save)
        offer(Trigger, "confirm_boarding", lambda _: vehicle.confirm(is_boarding=True))
        offer(Trigger, "confirm_alighting", lambda _: vehicle.confirm(is_boarding=False))
        offer(SetBool, "set_failed", lambda request: vehicle.set_failed(request.data))

    def publish_pose(self, pose: Pose) -> None:
        self._odometry.publish(messages.to_odometry(self._header(), self._id, *pose))

    def publish_events(self) -> None:
        events = self._vehicle.events
        del events[:-_MOST_UNSENT_EVENTS]
        if events and self._events.get_subscription_count():
            for event in events:
                message = messages.to_event(event, self._frame)
                message.header = self._header()
                self._events.publish(message)
            events.clear()

    def publish_health(self, now_s: float) -> None:
        """Publishes diagnostics each second, and at once to a new subscriber like `amod status`."""
        if not self._health_watch.has_new_subscriber() and now_s < self._health_due_s:
            return
        self._health_due_s = now_s + _HEALTH_PERIOD_S
        status = DiagnosticStatus(
            level=DiagnosticStatus.WARN if self._vehicle.trouble else DiagnosticStatus.OK,
            name=self._node.get_fully_qualified_name(),
            hardware_id=self._id,
            message=self._vehicle.trouble or self._vehicle.activity,
            values=[KeyValue(key="stack", value=self._stack)],
        )
        self._diagnostics.publish(DiagnosticArray(header=self._header(), status=[status]))

    def log_changes(self) -> None:
        before, self._logged = self._logged, self._vehicle.trouble or self._vehicle.activity
        if self._logged != before and self._vehicle.trouble:
            self._node.get_logger().warning(self._logged)
        elif self._logged != before:
            self._node.get_logger().info(self._logged)

    def _header(self) -> Header:
        return Header(stamp=self._node.get_clock().now().to_msg(), frame_id=self._frame)

    def _on_command(self, message: msg.VehicleCommand) -> None:
        frame, objection = message.header.frame_id, ""
        if frame not in ("", self._frame):
            objection = f"they are in the frame {frame!r:.60}, and map_frame is {self._frame!r}"
        try:
            command = messages.from_command(message)
        except ValueError as error:
            self._node.get_logger().warning(f"ignored a command: {error}", throttle_duration_sec=30)
        else:
            self._vehicle.handle_command(command, objection)

    def _on_handoff(self, handoff: msg.Handoff) -> None:
        is_set_down = handoff.state == handoff.SET_DOWN
        self._vehicle.doors.handle_handoff(handoff.ride_id, handoff.leg, is_set_down)
