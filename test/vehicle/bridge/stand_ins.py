"""Stand-ins for vehicle stacks, free of ROS. test/ros/bridge puts them on DDS."""

import math

from amod_dispatch.vehicle.stacks.autoware.api import Answer, Call, Mode, Route, RouteState, State
from amod_dispatch.vehicle.stacks.interface import Pose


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

    def subscriber_count(self):
        return self.subscribers

    def publish(self, goal):
        self.goals.append(goal)
        self.body.goal = goal

    def advance(self, seconds):
        self.body.advance(seconds)


class Autoware:
    """Follows the AD API's docs, and the routing node and mission planner of Autoware Core 1.4.

    Every lane runs east, and there is none beyond x = 1000. Each goal has its own lanelet.
    """

    def __init__(self, body, restarts=0):
        self.body, self.route, self.calls = body, None, []
        self.state = State(RouteState.UNSET, Mode.STOP, has_control=True, restarts=restarts)
        self.services = set(Call)
        self.is_healthy = self.is_reroute_safe = self.answers = True
        self.traffic = []
        """Other bodies. It waits behind one that stands on its goal."""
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
            self.set(route=RouteState.UNSET, may_engage=False, planned=None)
        else:
            return self._plan(call, goal)
        return Answer(True)

    def advance(self, seconds):
        is_set = self.state.route is RouteState.SET
        self._planned_s = self._planned_s + seconds if is_set else 0.0
        if self._is_driving() and not (self.state.is_in_emergency or self._is_blocked()):
            self._drive(seconds)
        self.set(may_engage=self.is_healthy and self._planned_s > 0.3, is_in_transition=False)
        if is_set and self.body.is_at(self.route.position):
            self.set(route=RouteState.ARRIVED, may_engage=False)
            if self.state.mode is Mode.AUTONOMOUS:
                self.set(mode=Mode.STOP)

    def _drive(self, seconds):
        self.body.goal = self.route
        self.body.advance(seconds)

    def _is_blocked(self):
        is_near = math.dist(self.body.pose.position, self.route.position) < 3
        return is_near and any(other.is_at(self.route.position) for other in self.traffic)

    def _segments(self, goal):
        """How many lanelets lead to the goal. Zero if it is not on a lane, facing its way."""
        is_aligned = math.cos(goal.heading_rad) >= math.cos(math.pi / 4) - 1e-9
        return 2 if goal.position[0] <= 1000 and is_aligned else 0

    def _is_driving(self):
        state = self.state
        return state.mode is Mode.AUTONOMOUS and state.has_control and state.route is RouteState.SET

    def _plan(self, call, goal):
        if self.state.route is not (RouteState.UNSET if call is Call.SET_ROUTE else RouteState.SET):
            return Answer(False, 1, "wrong state")
        if not (segments := self._segments(goal)):
            return Answer(False, 3, "empty route")
        if self._is_driving() and not self.is_reroute_safe:
            return Answer(False, 4, "unsafe")
        self.route = goal
        self.set(route=RouteState.SET, planned=Route(self.body.pose, goal, segments))
        return Answer(True)


class AutowareOnABlock(Autoware):
    """On a one-way street, anticlockwise round a square from 0, 0. Each side is one lanelet.

    A goal behind it on its own lanelet is accepted, and it then does not move.
    """

    SIDE_M = 200

    def _pose_at(self, along_m):
        side, into_m = divmod(along_m % (4 * self.SIDE_M), self.SIDE_M)
        corner, way = self.SIDE_M * (0, 1, 1 + 1j, 1j)[int(side)], 1j ** int(side)
        point = corner + into_m * way
        return Pose((point.real, point.imag), side * math.pi / 2)

    def _along_m(self, pose):
        """None if the pose is not on the street, facing its way."""
        side = round(pose.heading_rad / (math.pi / 2)) % 4
        into_m = math.dist(self._pose_at(side * self.SIDE_M).position, pose.position)
        along_m = side * self.SIDE_M + into_m
        is_on = math.dist(self._pose_at(along_m).position, pose.position) < 0.1
        return along_m if is_on and into_m < self.SIDE_M else None

    def _segments(self, goal):
        if (to_m := self._along_m(goal)) is None:
            return 0
        return int(to_m // self.SIDE_M - self._along_m(self.body.pose) // self.SIDE_M) % 4 + 1

    def _drive(self, seconds):
        from_m, to_m = self._along_m(self.body.pose), self._along_m(self.route)
        if self.state.planned.segments > 1 or to_m > from_m:
            step_m = min(self.body.speed_m_per_s * seconds, (to_m - from_m) % (4 * self.SIDE_M))
            self.body.pose = self._pose_at(from_m + step_m)
