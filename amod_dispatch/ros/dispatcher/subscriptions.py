"""Subscribes to the vehicles' and riders' topics, and passes checked messages to the dispatcher."""

from collections.abc import Callable
from typing import Any

from nav_msgs.msg import Odometry
from rclpy.node import Node
from std_msgs.msg import Header

import amod_dispatch.msg as msg
from amod_dispatch.dispatch.dispatcher import Dispatcher
from amod_dispatch.protocol import Cancellation, Report, Request
from amod_dispatch.ros import topics
from amod_dispatch.ros.convert import fleet_messages, messages
from amod_dispatch.ros.dispatcher.alerts import Alerts
from amod_dispatch.ros.dispatcher.vehicle_topics import VehicleTopics
from amod_dispatch.service.service import Service


class Subscriptions:
    def __init__(
        self, node: Node, service: Service, alerts: Alerts, on_tick: Callable[[int], None]
    ) -> None:
        """Subscribes to the fleet's topics. In lockstep, a tick's last message calls `on_tick`."""
        self._node = node
        self._service = service
        self._settings = settings = service.scenario.settings
        self._alerts = alerts
        self._on_tick = on_tick
        self.lockstep: msg.FleetState | None = None
        """The latest `fleet_state` from a simulator that drives the ticks, if there is one."""
        self._report: Report | None = None
        self._requests: list[Request | Cancellation] = []
        self._requests_received = 0

        self.vehicles = VehicleTopics(node, settings.vehicle_ids, self._callback(self._on_odometry))
        callbacks: dict[topics.Topic, Callable[[Any], None]] = {
            topics.REQUESTS: self._on_request,
            topics.VEHICLE_EVENTS: self._on_event,
        }
        if settings.fleet_topics:
            callbacks[topics.FLEET_STATE] = self._on_fleet_state
            callbacks[topics.FLEET_REQUESTS] = self._on_fleet_requests
        for topic, callback in callbacks.items():
            topic.subscribe_to_bursts(node, self._callback(callback))
        self.topics = list(callbacks)

    @property
    def uses_sim_time(self) -> bool:
        return self._node.get_parameter("use_sim_time").value

    def clock_s(self) -> float:
        if self.lockstep:
            return messages.from_stamp(self.lockstep.header.stamp)
        return round(self._node.get_clock().now().nanoseconds / 1e9, 6)

    def dispatcher(self) -> Dispatcher:
        """The dispatcher, with its clock set to now. In lockstep only a tick sets its clock."""
        if not self.lockstep:
            self._service.dispatcher.set_time(self.clock_s())
        return self._service.dispatcher

    def _callback(self, handle: Callable[..., None]) -> Callable[..., None]:
        """Wraps a handler to survive bad messages, and to start a lockstep tick once it is due."""

        def callback(*arguments: Any) -> None:
            try:
                handle(*arguments)
            except ValueError as error:
                self._alerts.warn(f"ignored a {type(arguments[-1]).__name__} message: {error}")
            state = self.lockstep
            if state and self._report and self._requests_received >= state.requests_sent:
                report, self._report = self._report._replace(requests=self._requests), None
                self._requests = []
                self._service.dispatcher.handle_report(report)
                self._on_tick(state.tick)

        return callback

    def _check_header(self, header: Header, source: str, age_s: float = 0.0) -> None:
        frame, stamp_s = self._settings.map_frame, messages.from_stamp(header.stamp)
        if header.frame_id not in ("", frame):
            raise ValueError(f"{source} is in the frame {header.frame_id!r:.60}, not {frame!r}")
        if not self.lockstep:
            self._alerts.check_clock(source, stamp_s, self.clock_s(), age_s)

    def _on_request(self, message: msg.RideRequest) -> None:
        self._handle_requests(message.header, [messages.from_request(message, self.clock_s())])

    def _on_fleet_requests(self, message: msg.FleetRequests) -> None:
        requests = fleet_messages.from_fleet_requests(message, self.clock_s())
        self._handle_requests(message.header, requests)

    def _handle_requests(self, header: Header, requests: list[Request | Cancellation]) -> None:
        self._requests_received += len(requests)
        try:
            # A request keeps its stamp when it is sent again.
            self._check_header(header, "the request", self._settings.give_up_s)
        except ValueError as error:
            for request in requests:
                self.dispatcher().refuse_request(request.ride_id, str(error))
            return
        if self.lockstep:
            self._requests += requests
        else:
            for request in requests:
                self.dispatcher().handle_request(request)

    def _on_event(self, message: msg.VehicleEvent) -> None:
        self.dispatcher().handle_event(messages.from_event(message, self.clock_s()))

    def _on_odometry(self, vehicle_id: str, message: Odometry) -> None:
        self._check_header(message.header, f"{vehicle_id}/odom")
        self.dispatcher().handle_poses(messages.from_odometry(message, vehicle_id))

    def _on_fleet_state(self, state: msg.FleetState) -> None:
        poses, events = fleet_messages.from_fleet_state(state)
        if state.lockstep:
            if not self.uses_sim_time:
                raise ValueError("lockstep needs use_sim_time")
            self.lockstep = state
        self._check_header(state.header, "fleet_state")
        report = Report(self.clock_s(), [], events, poses)
        if not state.lockstep:
            self.dispatcher().handle_report(report)
        elif state.tick:
            self._report = report
        else:
            self._on_tick(0)
