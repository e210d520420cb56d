"""Stand-ins for vehicle stacks, free of ROS. test/ros/bridge puts them on DDS."""

import math

from amod_dispatch.bridge.autoware.api import Answer, Call, Mode, RouteState, State
from amod_dispatch.bridge.stack import Pose


class Body:
    """Drives straight at its goal."""

    def __init__(self, position=(0.0, 0.0), speed_m_per_s=1.0):
        self.pose, self.goal, self.speed_m_per_s = Pose(position, 0.0), None, speed_m_per_s

    def is_at(self, position):
        return math.dist(self.pose.position, position) < 0.05

    def advance(self, seconds):
        if self.goal:
            (x, y), (to_x, to_y) = self.pose.position, self.goal.position
            share = min(self.speed_m_per_s * seconds / (math.hypot(to_x - x, to_y - y) or 1), 1)
            position = x + (to_x - x) * share, y + (to_y - y) * share
            self.pose = Pose(position, self.goal.heading_rad)


class GoalFollower:
    """Takes goal poses, and answers nothing."""

    name = "/goal_pose"

    def __init__(self, body):
        self.body, self.goals, self.subscribers = body, [], 1

    def listeners(self):
        return self.subscribers

    def publish(self, goal):
        self.goals.append(goal)
        self.body.goal = goal

    def advance(self, seconds):
        self.body.advance(seconds)


class Autoware:
    """Follows the AD API's docs, and the routing node and mission planner of Autoware Core 1.4.

    Every lane runs east, and there is none beyond x = 1000.
    """

    def __init__(self, body, restarts=0):
        self.body, self.route, self.calls = body, None, []
        self.state = State(RouteState.UNSET, Mode.STOP, has_control=True, restarts=restarts)
        self.services = set(Call)
        self.is_healthy = self.is_reroute_safe = self.answers = True
        self._answer, self._planned_s = None, 0.0
        body.goal = None

    def set(self, **changes):
        self.state = self.state._replace(**changes)

    def offers(self, call):
        return call in self.services

    def call(self, call, goal):
        self._answer = self.serve(call, goal) if self.answers else None

    def answer(self):
        return self._answer

    def serve(self, call, goal):
        self.calls.append(call)
        state = self.state
        if call is Call.STOP:
            self.set(mode=Mode.STOP, is_in_transition=False)
        elif call is Call.ENGAGE:
            if not state.may_engage:
                return Answer(False, 1, "not available")
            self.set(mode=Mode.AUTONOMOUS, is_in_transition=True)
        elif call is Call.CLEAR_ROUTE:
            if self._is_driving():
                return Answer(False, 50000, "in use")
            self.route = None
            self.set(route=RouteState.UNSET, may_engage=False)
        else:
            return self._plan(call, goal)
        return Answer(True)

    def advance(self, seconds):
        is_set = self.state.route is RouteState.SET
        self._planned_s = self._planned_s + seconds if is_set else 0.0
        self.body.goal = self.route if self._is_driving() else None
        self.body.advance(seconds)
        self.set(may_engage=self.is_healthy and self._planned_s > 0.3, is_in_transition=False)
        if is_set and self.body.is_at(self.route.position):
            self.set(route=RouteState.ARRIVED, may_engage=False)
            if self.state.mode is Mode.AUTONOMOUS:
                self.set(mode=Mode.STOP)

    def _is_driving(self):
        state = self.state
        return state.mode is Mode.AUTONOMOUS and state.has_control and state.route is RouteState.SET

    def _plan(self, call, goal):
        if self.state.route is not (RouteState.UNSET if call is Call.SET_ROUTE else RouteState.SET):
            return Answer(False, 1, "wrong state")
        if goal.position[0] > 1000 or math.cos(goal.heading_rad) < math.cos(math.pi / 4) - 1e-9:
            return Answer(False, 3, "empty route")
        if self._is_driving() and not self.is_reroute_safe:
            return Answer(False, 4, "unsafe")
        self.route = goal
        self.set(route=RouteState.SET)
        return Answer(True)
