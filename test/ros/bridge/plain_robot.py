"""A robot that uses only standard messages."""

import math
import time

from geometry_msgs.msg import PoseStamped
from nav_msgs.msg import Odometry
from rclpy.qos import qos_profile_sensor_data

from amod_dispatch.vehicle.stacks.interface import Pose
from test.vehicle.bridge.stand_ins import Body

SPEED_M_PER_S = 12.0


def read_pose(pose):
    turn = pose.orientation
    return Pose((pose.position.x, pose.position.y), 2 * math.atan2(turn.z, turn.w))


class Robot:
    """Calls `advance` twenty times a second, with the time that has really passed."""

    def __init__(self, node, x):
        self.node, self.body = node, Body((x, 0.0), SPEED_M_PER_S)
        self._advanced_s = time.monotonic()
        node.create_timer(0.05, self._tick)

    def _tick(self):
        before_s, self._advanced_s = self._advanced_s, time.monotonic()
        self.advance(self._advanced_s - before_s)

    def advance(self, seconds):
        self.body.advance(seconds)

    def located(self, kind):
        message = kind()
        message.header.frame_id, message.header.stamp = "map", self.node.get_clock().now().to_msg()
        pose = message.pose if kind is PoseStamped else message.pose.pose
        pose.position.x, pose.position.y = map(float, self.body.pose.position)
        half_rad = self.body.pose.heading_rad / 2
        pose.orientation.z, pose.orientation.w = math.sin(half_rad), math.cos(half_rad)
        return message


class Stack(Robot):
    def __init__(self, node, x=0.0):
        super().__init__(node, x)
        self._poses = node.create_publisher(Odometry, "pose", qos_profile_sensor_data)
        node.create_subscription(PoseStamped, "goal_pose", self._on_goal, 1)

    def advance(self, seconds):
        super().advance(seconds)
        self._poses.publish(self.located(Odometry))

    def _on_goal(self, goal):
        self.body.goal = read_pose(goal.pose)
