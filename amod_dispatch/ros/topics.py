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
"""A queue depth that holds all of a large city's messages in one tick."""
STATUSES_KEPT = 2000
"""How many of the latest ride statuses DDS replays to a subscriber that starts late."""
_LONGEST_DRAIN_S = 0.05


@dataclass(frozen=True)
class Topic:
    """A topic with its type and QoS, from which both of its ends are made."""

    name: str
    message_type: Any
    depth: int
    latched: bool = False
    """Whether the topic is transient local: late subscribers get its history, up to the depth."""
    best_effort: bool = False
    """Whether subscriptions are best effort, which matches every publisher but may lose some."""
    publisher_depth: int | None = None
    """The publisher's history depth, where that is less than a subscriber's queue."""

    @property
    def type_name(self) -> str:
        """The message type as the ROS graph names it, such as `nav_msgs/msg/Odometry`."""
        return f"{self.message_type.__module__.partition('.')[0]}/msg/{self.message_type.__name__}"

    def of(self, namespace: str) -> "Topic":
        """The same topic inside a namespace, such as a vehicle's id."""
        return replace(self, name=f"{namespace}/{self.name}")

    def advertise(self, node: Node) -> Publisher:
        qos = self._qos(self.publisher_depth or self.depth, best_effort=False)
        return node.create_publisher(self.message_type, self.name, qos)

    def subscribe(self, node: Node, callback: Callable[[Any], None]) -> Subscription:
        qos = self._qos(self.depth, self.best_effort)
        return node.create_subscription(self.message_type, self.name, callback, qos)

    def subscribe_to_bursts(self, node: Node, callback: Callable[[Any], None]) -> None:
        """Subscribes, and handles all the queued messages in one turn of the executor.

        An executor takes one message per round of the node's timers and topics, so a burst would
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
        """The same topic as volatile, so that a subscriber gets only new messages."""
        return replace(self, latched=False)

    def _qos(self, depth: int, best_effort: bool) -> QoSProfile:
        durability = DurabilityPolicy.TRANSIENT_LOCAL if self.latched else DurabilityPolicy.VOLATILE
        reliability = ReliabilityPolicy.BEST_EFFORT if best_effort else ReliabilityPolicy.RELIABLE
        return QoSProfile(depth=depth, durability=durability, reliability=reliability)


ODOM = Topic("odom", Odometry, 1, best_effort=True)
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

HEARTBEAT = Topic("dispatcher_heartbeat", msg.Heartbeat, 1, best_effort=True)
CLOCK = Topic("/clock", Clock, 1)
DIAGNOSTICS = Topic("/diagnostics", DiagnosticArray, 10)
