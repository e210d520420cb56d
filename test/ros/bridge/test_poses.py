import time

import pytest
from geometry_msgs.msg import PointStamped, PoseStamped, PoseWithCovarianceStamped, TransformStamped
from nav_msgs.msg import Odometry

from amod_dispatch.ros.bridge.poses import PoseSource
from amod_dispatch.vehicle.bridge.parameters import Parameters
from test.needs import require
from test.ros.bridge.plain_robot import Robot
from test.ros.peers import new_namespace, open_peer, spin_until


@pytest.fixture
def node():
    with open_peer(new_namespace()) as node:
        yield node


def pose_source(node):
    return PoseSource(node, Parameters(stack_namespace=node.get_namespace()), "pose")


@pytest.mark.parametrize("kind", [Odometry, PoseStamped, PoseWithCovarianceStamped])
def test_each_type_is_received_and_only_amcls_may_fall_silent(node, kind):
    source, publisher = pose_source(node), node.create_publisher(kind, "pose", 1)
    robot = Robot(node, x=7.0)

    def position(in_s=0):
        pose, _ = source.locate(time.monotonic() + in_s)
        return pose and pose.position

    spin_until(node, lambda: position() == (7, 0), lambda: publisher.publish(robot.located(kind)))
    assert position(in_s=100) == ((7, 0) if kind is PoseWithCovarianceStamped else None)
    # A localiser that has restarted does not keep the old pose alive.
    node.destroy_publisher(publisher)
    node.create_publisher(kind, "pose", 1)
    spin_until(node, lambda: position(in_s=200) is None)


def test_another_type_is_named(node):
    source = pose_source(node)
    node.create_publisher(PointStamped, "pose", 1)
    spin_until(node, lambda: "is a geometry_msgs/msg/PointStamped, not" in source.locate(0)[1])


def test_a_robot_whose_localiser_is_silent_while_parked_is_found_on_tf(node):
    message_type = require("tf2_msgs.msg").TFMessage
    node.create_publisher(PoseWithCovarianceStamped, "pose", 1)
    source, tf = pose_source(node), node.create_publisher(message_type, "tf", 10)

    def send():
        for parent, child in ("map", "odom"), ("odom", "base_link"):
            link = TransformStamped(child_frame_id=child)
            link.header.frame_id, link.header.stamp = parent, node.get_clock().now().to_msg()
            link.transform.translation.x = 2.0
            tf.publish(message_type(transforms=[link]))

    spin_until(node, lambda: source.locate(time.monotonic())[0] == ((4, 0), 0), send)
    pose, fault = source.locate(time.monotonic() + 100)
    assert (pose, fault) == (None, f"map to base_link on {node.get_namespace()}/tf has stopped")
