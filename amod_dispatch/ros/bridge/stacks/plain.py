"""Connects the bridge to a plain stack, by publishing its goals as PoseStamped."""

from geometry_msgs.msg import PoseStamped
from rclpy.node import Node

from amod_dispatch.ros.bridge.poses import PoseSource, to_goal_pose
from amod_dispatch.vehicle.bridge.parameters import Parameters
from amod_dispatch.vehicle.stacks.interface import Pose, Stack
from amod_dispatch.vehicle.stacks.plain import PlainStack


def connect(node: Node, parameters: Parameters) -> tuple[Stack, PoseSource]:
    stack = PlainStack(_GoalTopic(node, parameters), parameters.arrival_radius_m)
    return stack, PoseSource(node, parameters, "pose")


class _GoalTopic:
    def __init__(self, node: Node, parameters: Parameters) -> None:
        self.name = parameters.in_stack(parameters.goal_topic)
        self._frame = parameters.stack_frame
        self._publisher = node.create_publisher(PoseStamped, self.name, 1)

    def subscriber_count(self) -> int:
        return self._publisher.get_subscription_count()

    def publish(self, goal: Pose) -> None:
        self._publisher.publish(to_goal_pose(goal, self._frame))
