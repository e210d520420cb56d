"""Connects the bridge to Nav2, through a client of its NavigateToPose action."""

from typing import Any

from action_msgs.msg import GoalStatus
from action_msgs.srv import CancelGoal
from nav2_msgs.action import NavigateToPose
from rclpy.action import ActionClient
from rclpy.node import Node

from amod_dispatch.ros.bridge.lifecycle import LifecycleWatch
from amod_dispatch.ros.bridge.poses import PoseSource, to_goal_pose
from amod_dispatch.vehicle.bridge.parameters import Parameters
from amod_dispatch.vehicle.stacks.interface import Pose, Stack
from amod_dispatch.vehicle.stacks.nav2 import GoalState, Nav2Stack

_LIFECYCLE_NODES = "bt_navigator", "planner_server", "controller_server", "amcl"
_ENDINGS = {
    GoalStatus.STATUS_SUCCEEDED: GoalState.SUCCEEDED,
    GoalStatus.STATUS_CANCELED: GoalState.CANCELED,
}


def connect(node: Node, parameters: Parameters) -> tuple[Stack, PoseSource]:
    stack = Nav2Stack(_Navigator(node, parameters), parameters.arrival_radius_m)
    return stack, PoseSource(node, parameters, "amcl_pose")


class _Navigator:
    def __init__(self, node: Node, parameters: Parameters) -> None:
        self.name = parameters.in_stack("navigate_to_pose")
        self._frame = parameters.stack_frame
        self._action = ActionClient(node, NavigateToPose, self.name)
        # rclpy cancels only by handle, and a bridge that has restarted has none.
        self._cancel = node.create_client(CancelGoal, f"{self.name}/_action/cancel_goal")
        watched = map(parameters.in_stack, parameters.lifecycle_nodes or _LIFECYCLE_NODES)
        self._lifecycle = LifecycleWatch(node, watched)
        self._acceptance: Any = None
        self._result: Any = None
        self._cancellation: Any = None
        self._had_feedback = False

    def is_ready(self) -> bool:
        return self._action.server_is_ready() and self._cancel.service_is_ready()

    def inactive_nodes(self) -> list[str]:
        return self._lifecycle.inactive()

    def send(self, goal: Pose) -> None:
        request = NavigateToPose.Goal(pose=to_goal_pose(goal, self._frame))
        self._acceptance = self._action.send_goal_async(request, self._on_feedback)
        self._result = None

    def state(self) -> GoalState:
        if not self._acceptance.done():
            return GoalState.SENT
        if not self._acceptance.result().accepted:
            return GoalState.REJECTED
        if self._result is None:
            self._result = self._acceptance.result().get_result_async()
        if not self._result.done():
            return GoalState.ACTIVE
        return _ENDINGS.get(self._result.result().status, GoalState.ABORTED)

    def had_feedback(self) -> bool:
        had_feedback, self._had_feedback = self._had_feedback, False
        return had_feedback

    def cancel_all(self) -> None:
        self._cancellation = self._cancel.call_async(CancelGoal.Request())

    def has_cancelled(self) -> bool:
        return self._cancellation.done()

    def _on_feedback(self, _feedback: Any) -> None:
        self._had_feedback = True
