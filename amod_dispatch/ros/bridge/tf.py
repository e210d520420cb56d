"""Subscribes to a stack's transforms on tf."""

import time
from functools import partial
from typing import Any

from rclpy.node import Node

from amod_dispatch.ros.convert import messages
from amod_dispatch.ros.topics import Topic
from amod_dispatch.vehicle.bridge.transforms import Transform, Transforms

_DEPTH = 100


def subscribe_to_tf(node: Node, topic: str, transforms: Transforms) -> None:
    """Keeps `transforms` up to date from a tf topic and its static counterpart."""
    try:
        from tf2_msgs.msg import TFMessage
    except ImportError:
        # ROS installed from pip wheels lacks tf2_msgs.
        node.get_logger().warning(f"{topic} cannot be read without tf2_msgs")
        return
    dynamic = Topic(topic, TFMessage, _DEPTH, best_effort=True)
    static = Topic(f"{topic}_static", TFMessage, _DEPTH, latched=True)
    dynamic.subscribe_to_bursts(node, partial(_on_tf, transforms, is_static=False))
    static.subscribe_to_bursts(node, partial(_on_tf, transforms, is_static=True))


def _on_tf(transforms: Transforms, message: Any, is_static: bool) -> None:
    for link in message.transforms:
        shift, turn = link.transform.translation, link.transform.rotation
        transform = Transform(
            link.header.frame_id,
            link.child_frame_id,
            (shift.x, shift.y, shift.z),
            (turn.x, turn.y, turn.z, turn.w),
            messages.from_stamp(link.header.stamp),
        )
        transforms.update(transform, time.monotonic(), is_static)
