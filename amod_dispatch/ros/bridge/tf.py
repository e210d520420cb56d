"""Hears the stack's transforms, if it publishes any."""

import time
from functools import partial
from typing import Any

from rclpy.node import Node

from amod_dispatch.ros.convert import messages
from amod_dispatch.ros.topics import Topic
from amod_dispatch.vehicle.bridge.parameters import Parameters
from amod_dispatch.vehicle.bridge.transforms import Transform, Transforms
from amod_dispatch.vehicle.stacks.interface import Pose

_DEPTH = 100


class TfSource:
    def __init__(self, node: Node, parameters: Parameters) -> None:
        self._node = node
        self._topic = parameters.in_stack(parameters.tf_topic)
        self._transforms = Transforms(parameters.stack_frame, parameters.base_frame)
        self._timeout_s = parameters.pose_timeout_s
        self._stopped = (
            f"{parameters.stack_frame} to {parameters.base_frame} on {self._topic} has stopped"
        )
        self._has_subscribed = False

    def locate(self, now_s: float) -> tuple[Pose | None, str] | None:
        """The pose or why it is lost, or None if tf does not join the map to the base."""
        if not self._has_subscribed and self._node.count_publishers(self._topic):
            self._subscribe()
        if not (found := self._transforms.locate()):
            return None
        pose, heard_s = found
        return (None, self._stopped) if now_s - heard_s > self._timeout_s else (pose, "")

    def _subscribe(self) -> None:
        self._has_subscribed = True
        try:
            from tf2_msgs.msg import TFMessage
        except ImportError:
            # The ROS wheels do not have it.
            self._node.get_logger().warning(f"{self._topic} cannot be read without tf2_msgs")
            return
        for topic, is_static in (
            (Topic(self._topic, TFMessage, _DEPTH, lossy=True), False),
            (Topic(f"{self._topic}_static", TFMessage, _DEPTH, latched=True), True),
        ):
            topic.subscribe_to_bursts(self._node, partial(self._on_transforms, is_static))

    def _on_transforms(self, is_static: bool, message: Any) -> None:
        for link in message.transforms:
            shift, turn = link.transform.translation, link.transform.rotation
            transform = Transform(
                link.header.frame_id,
                link.child_frame_id,
                (shift.x, shift.y, shift.z),
                (turn.x, turn.y, turn.z, turn.w),
                messages.from_stamp(link.header.stamp),
            )
            self._transforms.hear(transform, time.monotonic(), is_static)
