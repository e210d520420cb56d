"""Behaves as bt_navigator and amcl do in Nav2 1.1.20. There is no way past x = 1000."""

import math

from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped
from nav2_msgs.action import NavigateToPose
from rclpy.action import ActionServer, CancelResponse, GoalResponse
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.task import Future

from test.ros.bridge.plain_robot import Robot, read_pose

UPDATE_MIN_M = 0.25


class Stack(Robot):
    def __init__(self, node, x=0.0):
        super().__init__(node, x)
        self.is_active, self.goals, self.endings = True, [], []
        self._current = self._ended = None
        self._published_at = (math.inf, math.inf)
        latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        self._poses = node.create_publisher(PoseWithCovarianceStamped, "amcl_pose", latched)
        self._server = ActionServer(
            node,
            NavigateToPose,
            "navigate_to_pose",
            self._execute,
            callback_group=ReentrantCallbackGroup(),
            goal_callback=lambda _: GoalResponse.ACCEPT if self.is_active else GoalResponse.REJECT,
            cancel_callback=lambda _: CancelResponse.ACCEPT,
        )

    def advance(self, seconds):
        self.body.advance(seconds)
        if math.dist(self.body.pose.position, self._published_at) > UPDATE_MIN_M:
            self._published_at = self.body.pose.position
            self._poses.publish(self.located(PoseWithCovarianceStamped))
        if not self._current:
            return
        if self._current.is_cancel_requested:
            self._end("canceled")
        elif not self.is_active or self.body.goal.position[0] > 1000:
            self._end("abort")
        elif self.body.is_at(self.body.goal.position):
            self._end("succeed")
        else:
            feedback = NavigateToPose.Feedback(current_pose=self.located(PoseStamped))
            self._current.publish_feedback(feedback)

    async def _execute(self, handle):
        if self._current:
            self._end("abort")
        self.goals.append(handle.request.pose)
        self._current, self.body.goal = handle, read_pose(handle.request.pose.pose)
        self._ended = ended = Future(executor=self.node.executor)
        await ended
        return NavigateToPose.Result()

    def _end(self, how):
        getattr(self._current, how)()
        self.endings.append(how)
        self._current = self.body.goal = None
        self._ended.set_result(None)
