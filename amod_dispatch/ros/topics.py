"""Each topic's name, type and quality of service. All names are relative to the namespace."""

import time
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
STATUSES_KEPT = 2000
"""How many statuses a late subscriber is replayed."""
_LONGEST_DRAIN_S = 0.05


@dataclass(frozen=True)
class Topic:
    name: str
    message_type: Any
    depth: int
    latched: bool = False
    """Subscribers that start late are sent what they missed, up to the depth."""
    lossy: bool = False
    """Only the newest matters. Subscribing best-effort matches every publisher."""
    publisher_depth: int | None = None
    """If the publisher keeps fewer messages than a subscriber may have waiting."""

    def of(self, vehicle_id: str) -> "Topic":
        return replace(self, name=f"{vehicle_id}/{self.name}")

    def advertise(self, node: Node) -> Publisher:
        qos = self._qos(self.publisher_depth or self.depth, lossy=False)
        return node.create_publisher(self.message_type, self.name, qos)

    def subscribe(self, node: Node, callback: Callable[[Any], None]) -> Subscription:
        qos = self._qos(self.depth, self.lossy)
        return node.create_subscription(self.message_type, self.name, callback, qos)

    def subscribe_to_bursts(self, node: Node, callback: Callable[[Any], None]) -> None:
        """Handles the messages that are waiting together.

        An executor takes one for each round of all the node's timers and topics, so a burst would
        be paced by the slowest of those, such as a write to the journal.
        """

        def drain(first: Any) -> None:
            until_s = time.monotonic() + _LONGEST_DRAIN_S
            callback(first)
            with subscription.handle:
                while time.monotonic() < until_s and (
                    taken := subscription.handle.take_message(self.message_type, False)
                ):
                    callback(taken[0])

        subscription = self.subscribe(node, drain)

    def without_history(self) -> "Topic":
        """For a subscriber that wants only what is published from now on."""
        return replace(self, latched=False)

    def _qos(self, depth: int, lossy: bool) -> QoSProfile:
        durability = DurabilityPolicy.TRANSIENT_LOCAL if self.latched else DurabilityPolicy.VOLATILE
        reliability = ReliabilityPolicy.BEST_EFFORT if lossy else ReliabilityPolicy.RELIABLE
        return QoSProfile(depth=depth, durability=durability, reliability=reliability)


ODOM = Topic("odom", Odometry, 1, lossy=True)
FLEET_STATE = Topic("fleet_state", msg.FleetState, 100)
REQUESTS = Topic("requests", msg.RideRequest, _BURST)
FLEET_REQUESTS = Topic("fleet_requests", msg.FleetRequests, 1000)
VEHICLE_EVENTS = Topic("vehicle_events", msg.VehicleEvent, _BURST)

GOAL = Topic("goal", msg.VehicleCommand, 1, latched=True)
FLEET_GOALS = Topic("fleet_goals", msg.FleetGoals, 100)
HANDOFFS = Topic("handoffs", msg.Handoff, 1000, latched=True)
RIDE_STATUS = Topic(
    "ride_status", msg.RideStatus, _BURST, latched=True, publisher_depth=STATUSES_KEPT
)
FLEET_STATUSES = Topic("fleet_statuses", msg.FleetStatuses, 1000, latched=True, publisher_depth=100)

# With a depth of one, a slow subscriber misses pictures and never holds the dispatcher up.
FLEET_PICTURE = Topic("fleet_picture", String, 1)
GROUND_PICTURE = Topic("ground_picture", String, 1, latched=True)
FLEET_MARKERS = Topic("fleet_markers", MarkerArray, 1)
GROUND_MARKERS = Topic("ground_markers", MarkerArray, 1, latched=True)

HEARTBEAT = Topic("dispatcher_heartbeat", msg.Heartbeat, 1, lossy=True)
CLOCK = Topic("/clock", Clock, 1)
DIAGNOSTICS = Topic("/diagnostics", DiagnosticArray, 10)
