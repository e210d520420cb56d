"""Listens to a live fleet for a moment, and keeps what was said."""

import time
from collections import defaultdict
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from nav_msgs.msg import Odometry
from rclpy.node import Node
from std_msgs.msg import Header

import amod_dispatch.msg as msg
from amod_dispatch.arrays import Point
from amod_dispatch.errors import RunError
from amod_dispatch.ros import topics
from amod_dispatch.ros.convert import messages
from amod_dispatch.ros.timers import steady_timer
from amod_dispatch.ros.tools.bridges import BridgeReports
from amod_dispatch.ros.tools.session import dispatchers, spin_until

_DISCOVERY_PERIOD_S = 0.25


@dataclass
class Sighting:
    """What was heard of one vehicle."""

    position: Point | None = None
    frames: set[str] = field(default_factory=set)
    stamps_s: list[float] = field(default_factory=list)
    heard_s: float = 0.0
    has_own_topics: bool = False
    skews_s: list[float] = field(default_factory=list)
    """How far its last stamp was ahead of the dispatcher's clock, each time that was read."""


class Survey:
    def __init__(self, node: Node) -> None:
        self.node = node
        self.namespace = node.get_namespace().rstrip("/")
        self.dispatcher = next(iter(dispatchers(node)), "")
        self.health: DiagnosticStatus | None = None
        self.clock_s = 0.0
        self.vehicles: defaultdict[str, Sighting] = defaultdict(Sighting)
        self.bridges = BridgeReports(node)
        self._followed: set[str] = set()
        topics.DIAGNOSTICS.subscribe(node, self._on_diagnostics)
        steady_timer(node, _DISCOVERY_PERIOD_S, self._discover)

    def listen(self, listen_s: float, timeout_s: float) -> None:
        if not spin_until(self.node, lambda: self.health is not None, timeout_s):
            raise RunError(f"{self.dispatcher} has said nothing on /diagnostics in {timeout_s:g} s")
        spin_until(self.node, lambda: False, listen_s)

    def _discover(self) -> None:
        # Subscribing to a topic that nobody offers would itself show the dispatcher a vehicle.
        for name, _ in self.node.get_topic_names_and_types():
            vehicle_id, _, last = name.removeprefix(f"{self.namespace}/").rpartition("/")
            if "/" in vehicle_id or name in self._followed:
                continue
            if not vehicle_id and name == f"{self.namespace}/{topics.FLEET_STATE.name}":
                self._follow(name, topics.FLEET_STATE, self._on_fleet_state)
            elif vehicle_id and last == topics.ODOM.name:
                self._follow(name, topics.ODOM.of(vehicle_id), partial(self._on_odom, vehicle_id))

    def _follow(self, name: str, topic: topics.Topic, callback: Any) -> None:
        offered = {peer.topic_type for peer in self.node.get_publishers_info_by_topic(name)}
        if any(kind.endswith(f"/{topic.message_type.__name__}") for kind in offered):
            self._followed.add(name)
            topic.subscribe(self.node, callback)

    def _see(self, vehicle_id: str, header: Header, position: Point) -> None:
        vehicle = self.vehicles[vehicle_id]
        vehicle.position, vehicle.heard_s = position, time.monotonic()
        vehicle.frames.add(header.frame_id)
        vehicle.stamps_s.append(messages.from_stamp(header.stamp))

    def _on_odom(self, vehicle_id: str, odometry: Odometry) -> None:
        position = odometry.pose.pose.position
        self._see(vehicle_id, odometry.header, (position.x, position.y))
        self.vehicles[vehicle_id].has_own_topics = True

    def _on_fleet_state(self, state: msg.FleetState) -> None:
        for vehicle_id, x, y in zip(state.vehicle_id, state.x_m, state.y_m, strict=False):
            self._see(vehicle_id, state.header, (x, y))

    def _on_diagnostics(self, diagnostics: DiagnosticArray) -> None:
        for status in diagnostics.status:
            if status.name == self.dispatcher:
                self.health, self.clock_s = status, messages.from_stamp(diagnostics.header.stamp)
                for vehicle in self.vehicles.values():
                    if vehicle.stamps_s and vehicle.stamps_s[-1]:
                        vehicle.skews_s.append(vehicle.stamps_s[-1] - self.clock_s)
