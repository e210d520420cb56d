"""Each topic's name, type and quality of service. All names are relative to the namespace."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from nav_msgs.msg import Odometry
from rclpy.node import Node
from rclpy.publisher import Publisher
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy
from rclpy.subscription import Subscription
from rosgraph_msgs.msg import Clock
from std_msgs.msg import String
from visualization_msgs.msg import MarkerArray

import amod_dispatch.msg as msg

_BURST = 100_000
"""Deep enough for all that a city says in one tick."""


@dataclass(frozen=True)
class Topic:
    name: str
    message_type: Any
    depth: int
    latched: bool = False
    """Subscribers that start late are sent what they missed, up to the depth."""
    lossy: bool = False
    """Only the newest matters. Subscribing best-effort matches every publisher."""

    def of(self, vehicle_id: str) -> "Topic":
        return replace(self, name=f"{vehicle_id}/{self.name}")

    def advertise(self, node: Node) -> Publisher:
        return node.create_publisher(self.message_type, self.name, self._qos(lossy=False))

    def subscribe(self, node: Node, callback: Callable[[Any], None]) -> Subscription:
        return node.create_subscription(
            self.message_type, self.name, callback, self._qos(self.lossy)
        )

    def _qos(self, lossy: bool) -> QoSProfile:
        durability = DurabilityPolicy.TRANSIENT_LOCAL if self.latched else DurabilityPolicy.VOLATILE
        reliability = ReliabilityPolicy.BEST_EFFORT if lossy else ReliabilityPolicy.RELIABLE
        return QoSProfile(depth=self.depth, durability=durability, reliability=reliability)


ODOM = Topic("odom", Odometry, 1, lossy=True)
FLEET_STATE = Topic("fleet_state", msg.FleetState, 100)
REQUESTS = Topic("requests", msg.RideRequest, _BURST)
FLEET_REQUESTS = Topic("fleet_requests", msg.FleetRequests, 1000)
VEHICLE_EVENTS = Topic("vehicle_events", msg.VehicleEvent, _BURST)

GOAL = Topic("goal", msg.VehicleCommand, 1, latched=True)
FLEET_GOALS = Topic("fleet_goals", msg.FleetGoals, 100)
HANDOFFS = Topic("handoffs", msg.Handoff, 1000, latched=True)
RIDE_STATUS = Topic("ride_status", msg.RideStatus, _BURST, latched=True)
FLEET_STATUSES = Topic("fleet_statuses", msg.FleetStatuses, 1000, latched=True)

# With a depth of one, a slow subscriber misses pictures and never holds the dispatcher up.
FLEET_PICTURE = Topic("fleet_picture", String, 1)
GROUND_PICTURE = Topic("ground_picture", String, 1, latched=True)
FLEET_MARKERS = Topic("fleet_markers", MarkerArray, 1)
GROUND_MARKERS = Topic("ground_markers", MarkerArray, 1, latched=True)

HEARTBEAT = Topic("dispatcher_heartbeat", msg.Heartbeat, 1, lossy=True)
CLOCK = Topic("/clock", Clock, 1)
DIAGNOSTICS = Topic("/diagnostics", DiagnosticArray, 10)
