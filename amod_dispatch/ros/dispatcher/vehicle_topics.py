"""Subscribes to each vehicle's `odom` topic, and advertises its `goal` topic."""

from collections.abc import Callable, Sequence
from functools import partial

from nav_msgs.msg import Odometry
from rclpy.node import Node
from rclpy.publisher import Publisher

from amod_dispatch.ros.graph import vehicle_ids
from amod_dispatch.ros.timers import steady_timer
from amod_dispatch.ros.topics import GOAL, ODOM

_DISCOVERY_PERIOD_S = 0.5


class VehicleTopics:
    """The topics of the listed vehicles, or else of each one discovered in the namespace."""

    def __init__(
        self, node: Node, listed: Sequence[str], on_odometry: Callable[[str, Odometry], None]
    ) -> None:
        self._node = node
        self._on_odometry = on_odometry
        self.goals: dict[str, Publisher] = {}
        for vehicle_id in listed:
            self._connect(vehicle_id)
        if not listed:
            # Polled in real time, since a simulator starts its clock only once it is discovered.
            steady_timer(node, _DISCOVERY_PERIOD_S, self._discover)

    def _discover(self) -> None:
        for vehicle_id in vehicle_ids(self._node):
            if vehicle_id not in self.goals:
                self._connect(vehicle_id)

    def _connect(self, vehicle_id: str) -> None:
        ODOM.of(vehicle_id).subscribe(self._node, partial(self._on_odometry, vehicle_id))
        self.goals[vehicle_id] = GOAL.of(vehicle_id).advertise(self._node)
