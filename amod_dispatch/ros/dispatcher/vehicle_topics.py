"""The dispatcher's end of each vehicle's own two topics."""

from collections.abc import Callable, Sequence
from functools import partial

from nav_msgs.msg import Odometry
from rclpy.node import Node
from rclpy.publisher import Publisher

from amod_dispatch.ros.timers import steady_timer
from amod_dispatch.ros.topics import GOAL, ODOM

_DISCOVERY_PERIOD_S = 0.5


class VehicleTopics:
    """Follows the listed vehicles, or else each `<vehicle>/odom` in the node's namespace."""

    def __init__(
        self, node: Node, listed: Sequence[str], on_odometry: Callable[[str, Odometry], None]
    ) -> None:
        self._node = node
        self._on_odometry = on_odometry
        self.goals: dict[str, Publisher] = {}
        for vehicle_id in listed:
            self._follow(vehicle_id)
        if not listed:
            # On the wall clock, since a simulator waits to be found before it starts its own.
            steady_timer(node, _DISCOVERY_PERIOD_S, self._discover)

    def _discover(self) -> None:
        namespace = self._node.get_namespace().rstrip("/")
        for topic, types in self._node.get_topic_names_and_types():
            *parents, vehicle_id, name = topic.split("/")
            is_odometry = name == ODOM.name and "nav_msgs/msg/Odometry" in types
            is_new = vehicle_id and vehicle_id not in self.goals
            if is_odometry and is_new and "/".join(parents) == namespace:
                self._follow(vehicle_id)

    def _follow(self, vehicle_id: str) -> None:
        ODOM.of(vehicle_id).subscribe(self._node, partial(self._on_odometry, vehicle_id))
        self.goals[vehicle_id] = GOAL.of(vehicle_id).advertise(self._node)
