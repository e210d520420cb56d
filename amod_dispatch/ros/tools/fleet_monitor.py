"""Collects a running fleet's poses, diagnostics and settings, for `amod doctor` to check."""

from collections import defaultdict
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from nav_msgs.msg import Odometry
from rcl_interfaces.srv import GetParameters, ListParameters
from rclpy.node import Node
from rclpy.parameter import parameter_value_to_python
from std_msgs.msg import Header

import amod_dispatch.msg as msg
from amod_dispatch.arrays import Point
from amod_dispatch.errors import RunError
from amod_dispatch.ros import topics
from amod_dispatch.ros.convert import messages
from amod_dispatch.ros.graph import vehicle_ids
from amod_dispatch.ros.process import spin_for, spin_until
from amod_dispatch.ros.timers import steady_timer
from amod_dispatch.ros.tools.bridge_diagnostics import BridgeDiagnostics
from amod_dispatch.ros.tools.session import call, dispatchers
from amod_dispatch.settings import DECLARED, Settings, parse_settings

_DISCOVERY_PERIOD_S = 0.25


@dataclass
class VehicleRecord:
    """What has been received from one vehicle."""

    position: Point | None = None
    frames: set[str] = field(default_factory=set)
    stamps_s: list[float] = field(default_factory=list)
    has_own_topics: bool = False
    skews_s: list[float] = field(default_factory=list)
    """How far the vehicle's latest stamp was ahead of the dispatcher's clock, at each reading."""


class FleetMonitor:
    def __init__(self, node: Node) -> None:
        self.node = node
        self.namespace = node.get_namespace().rstrip("/")
        self.dispatcher = next(iter(dispatchers(node)), "")
        self.health: DiagnosticStatus | None = None
        self.clock_s = 0.0
        self.vehicles: defaultdict[str, VehicleRecord] = defaultdict(VehicleRecord)
        self.bridges = BridgeDiagnostics(node)
        self._subscribed: set[topics.Topic] = set()
        topics.DIAGNOSTICS.subscribe(node, self._on_diagnostics)
        steady_timer(node, _DISCOVERY_PERIOD_S, self._discover)

    def collect(self, listen_s: float, timeout_s: float) -> None:
        """Waits for the dispatcher's diagnostics, and then receives messages for `listen_s`."""
        if not spin_until(self.node, lambda: self.health is not None, timeout_s):
            raise RunError(f"{self.dispatcher} has said nothing on /diagnostics in {timeout_s:g} s")
        spin_for(self.node, listen_s)

    def read_settings(self, timeout_s: float) -> tuple[Settings, bool]:
        """The dispatcher's settings, from its parameters, and whether it uses simulated time."""
        node, dispatcher = self.node, self.dispatcher
        listed = call(node, ListParameters, f"{dispatcher}/list_parameters", timeout_s).result.names
        names = [name for name in listed if name in DECLARED or name == "use_sim_time"]
        answer = call(node, GetParameters, f"{dispatcher}/get_parameters", timeout_s, names=names)
        given = dict(zip(names, map(parameter_value_to_python, answer.values), strict=True))
        use_sim_time = given.pop("use_sim_time")
        return Settings(**parse_settings(given)), use_sim_time

    def _discover(self) -> None:
        self._subscribe(topics.FLEET_STATE, self._on_fleet_state)
        for vehicle_id in vehicle_ids(self.node):
            self._subscribe(topics.ODOM.of(vehicle_id), partial(self._on_odom, vehicle_id))

    def _subscribe(self, topic: topics.Topic, callback: Any) -> None:
        # Subscribing to a topic that nobody publishes would itself show the dispatcher a vehicle.
        peers = self.node.get_publishers_info_by_topic(topic.name)
        if topic not in self._subscribed and any(p.topic_type == topic.type_name for p in peers):
            self._subscribed.add(topic)
            topic.subscribe(self.node, callback)

    def _record_pose(self, vehicle_id: str, header: Header, position: Point) -> None:
        vehicle = self.vehicles[vehicle_id]
        vehicle.position = position
        vehicle.frames.add(header.frame_id)
        vehicle.stamps_s.append(messages.from_stamp(header.stamp))

    def _on_odom(self, vehicle_id: str, odometry: Odometry) -> None:
        position = odometry.pose.pose.position
        self._record_pose(vehicle_id, odometry.header, (position.x, position.y))
        self.vehicles[vehicle_id].has_own_topics = True

    def _on_fleet_state(self, state: msg.FleetState) -> None:
        for vehicle_id, x, y in zip(state.vehicle_id, state.x_m, state.y_m, strict=False):
            self._record_pose(vehicle_id, state.header, (x, y))

    def _on_diagnostics(self, diagnostics: DiagnosticArray) -> None:
        for status in diagnostics.status:
            if status.name == self.dispatcher:
                self.health, self.clock_s = status, messages.from_stamp(diagnostics.header.stamp)
                for vehicle in self.vehicles.values():
                    if vehicle.stamps_s and vehicle.stamps_s[-1]:
                        vehicle.skews_s.append(vehicle.stamps_s[-1] - self.clock_s)
