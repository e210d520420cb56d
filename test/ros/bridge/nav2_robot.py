"""Behaves as bt_navigator and amcl do in Nav2 1.1.20. There is no way past x = 1000."""

import math

from geometry_msgs.msg import PoseStamped, PoseWithCovarianceStamped
from lifecycle_msgs.msg import State
from lifecycle_msgs.srv import GetState
from nav2_msgs.action import NavigateToPose
from rclpy.action import ActionServer, CancelResponse, GoalResponse
from rclpy.callback_groups import ReentrantCallbackGroup
from rclpy.qos import DurabilityPolicy, QoSProfile
from rclpy.task import Future

from test.ros.bridge.plain_robot import Robot, read_pose

UPDATE_MIN_M = 0.25


class Stack(Robot):
    replan_period_s = 0.3

    def __init__(self, node, x=0.0):
        super().__init__(node, x)
        self.is_active, self.goals, self.endings = True, [], []
        self._current = self._ended = None
        self._wanted, self._replan_in_s = None, 0.0
        self._published_at = (math.inf, math.inf)
        latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        self._poses = node.create_publisher(PoseWithCovarianceStamped, "amcl_pose", latched)
        node.create_service(GetState, "bt_navigator/get_state", self._get_state)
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
        self._replan_in_s -= seconds
        if self._replan_in_s <= 0 and not self.body.is_at(self.body.goal.position):
            self.body.goal = self._wanted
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
        """Until it replans, it follows the old path, and takes the end of that for success."""
        path, self._wanted = self.body.goal, read_pose(handle.request.pose.pose)
        if self._current:
            self._end("abort")
        self.goals.append(handle.request.pose)
        self._current, self.body.goal = handle, path or self._wanted
        self._replan_in_s = self.replan_period_s
        self._ended = ended = Future(executor=self.node.executor)
        await ended
        return NavigateToPose.Result()

    def _get_state(self, _request, response):
        active, inactive = State.PRIMARY_STATE_ACTIVE, State.PRIMARY_STATE_INACTIVE
        response.current_state.id = active if self.is_active else inactive
        return response

    def _end(self, how):
        getattr(self._current, how)()
        self.endings.append(how)
        self._current = self.body.goal = None
        self._ended.set_result(None)
