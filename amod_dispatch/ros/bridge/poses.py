"""Hears the stack's pose: from its topic, in any type and QoS, or else from tf."""

import time
from typing import Any

from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped
from nav_msgs.msg import Odometry
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile, ReliabilityPolicy

from amod_dispatch.ros.bridge.tf import TfSource
from amod_dispatch.ros.convert import messages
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
        self._locator = Locator(self.topic, parameters.stack_frame, parameters.pose_timeout_s)
        self._tf = TfSource(node, parameters)
        self._type: Any = None
        self._fault = ""
        self._speakers: set[bytes] = set()

    def locate(self, now_s: float) -> tuple[Pose | None, str]:
        if not self._type:
            self._subscribe()
        # AMCL and SLAM Toolbox say nothing on their topics while the vehicle is parked.
        is_intermittent = self._type in (None, PoseWithCovarianceStamped)
        if is_intermittent and (located := self._tf.locate(now_s)):
            return located
        if self._type is PoseWithCovarianceStamped and self._is_speaker_there():
            self._locator.vouch(now_s)
        pose, fault = self._locator.locate(now_s)
        return pose, fault and (self._fault or fault)

    def _hear(self, message: Any) -> None:
        self._speakers = set()
        pose = message.pose if isinstance(message, PoseStamped) else message.pose.pose
        self._locator.hear(
            from_pose(pose),
            message.header.frame_id,
            messages.from_stamp(message.header.stamp),
            time.monotonic(),
        )

    def _is_speaker_there(self) -> bool:
        """The one that gave the last pose. A localiser that has restarted may know nothing yet."""
        there = publishers_of(self._node, self.topic)
        self._speakers = self._speakers or there
        return bool(self._speakers & there)

    def _subscribe(self) -> None:
        for publisher in self._node.get_publishers_info_by_topic(self.topic):
            if publisher.topic_type not in _TYPES:
                self._fault = f"{self.topic} is a {publisher.topic_type}, not {' or '.join(_TYPES)}"
                continue
            qos, offered = QoSProfile(depth=1), publisher.qos_profile
            if offered.durability == DurabilityPolicy.TRANSIENT_LOCAL:
                qos.durability, qos.reliability = offered.durability, offered.reliability
            else:
                qos.reliability = ReliabilityPolicy.BEST_EFFORT
            self._type, self._fault = _TYPES[publisher.topic_type], ""
            self._node.create_subscription(self._type, self.topic, self._hear, qos)
            return


def publishers_of(node: Node, topic: str) -> set[bytes]:
    """Their ids, which are new each time that a node starts."""
    return {bytes(peer.endpoint_gid) for peer in node.get_publishers_info_by_topic(topic)}


def from_pose(pose: Any) -> Pose:
    return Pose((pose.position.x, pose.position.y), messages.heading_of(pose))


def to_goal_pose(goal: Pose, frame: str) -> PoseStamped:
    """Its stamp is zero, which means "the latest transform" whatever the stack's clock says."""
    return PoseStamped(header=messages.to_header(0, frame), pose=messages.to_pose(*goal))
