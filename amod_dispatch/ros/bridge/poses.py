"""Receives the stack's pose: from its topic, in any type and QoS, or else from tf."""

import time
from typing import Any

from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped
from nav_msgs.msg import Odometry
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

from amod_dispatch.ros.bridge.tf import subscribe_to_tf
from amod_dispatch.ros.convert import messages
from amod_dispatch.ros.graph import publisher_ids
from amod_dispatch.vehicle.bridge.locator import Locator
from amod_dispatch.vehicle.bridge.parameters import Parameters
from amod_dispatch.vehicle.stacks.interface import Pose

_TYPES = {
    "nav_msgs/msg/Odometry": Odometry,
    "geometry_msgs/msg/PoseStamped": PoseStamped,
    "geometry_msgs/msg/PoseWithCovarianceStamped": PoseWithCovarianceStamped,
}


class PoseSource:
    def __init__(self, node: Node, parameters: Parameters, usual_topic: str) -> None:
        self._node = node
        self.topic = parameters.in_stack(parameters.pose_topic or usual_topic)
        self._locator = Locator(self.topic, parameters)
        self._type: Any = None
        self._has_tf = False
        self._pose_publishers: set[bytes] = set()

    def locate(self, now_s: float) -> tuple[Pose | None, str]:
        """The vehicle's pose in the stack's frame, or else why there is none."""
        locator = self._locator
        if not self._type:
            self._subscribe()
        # AMCL and SLAM Toolbox publish nothing on their topics while the vehicle is parked.
        is_intermittent = self._type in (None, PoseWithCovarianceStamped)
        if is_intermittent and not self._has_tf and self._node.count_publishers(locator.tf_topic):
            self._has_tf = True
            subscribe_to_tf(self._node, locator.tf_topic, locator.transforms)
        if self._type is PoseWithCovarianceStamped and self._is_publisher_alive():
            locator.keep_alive(now_s)
        return locator.locate(now_s, prefer_tf=is_intermittent)

    def _on_pose(self, message: Any) -> None:
        self._pose_publishers = set()
        pose = message.pose if isinstance(message, PoseStamped) else message.pose.pose
        frame, stamp_s = message.header.frame_id, messages.from_stamp(message.header.stamp)
        self._locator.update(from_pose(pose), frame, stamp_s, time.monotonic())

    def _is_publisher_alive(self) -> bool:
        """Whether the last pose's publisher still runs. A restarted one may have no pose yet."""
        running = publisher_ids(self._node, self.topic)
        self._pose_publishers = self._pose_publishers or running
        return bool(self._pose_publishers & running)

    def _subscribe(self) -> None:
        for publisher in self._node.get_publishers_info_by_topic(self.topic):
            if (kind := publisher.topic_type) not in _TYPES:
                self._locator.fault = f"{self.topic} is a {kind}, not {' or '.join(_TYPES)}"
                continue
            qos, offered = QoSProfile(depth=1), publisher.qos_profile
            if offered.durability == DurabilityPolicy.TRANSIENT_LOCAL:
                qos.durability, qos.reliability = offered.durability, offered.reliability
            else:
                qos.reliability = ReliabilityPolicy.BEST_EFFORT
            self._type, self._locator.fault = _TYPES[kind], ""
            self._node.create_subscription(self._type, self.topic, self._on_pose, qos)
            return


def from_pose(pose: Any) -> Pose:
    return Pose((pose.position.x, pose.position.y), messages.heading_rad_of(pose))


def to_goal_pose(goal: Pose, frame: str) -> PoseStamped:
    """Makes a goal message with a zero stamp, which means "the latest transform" on any clock."""
    return PoseStamped(header=messages.to_header(0, frame), pose=messages.to_pose(*goal))
