"""Plays the dispatcher to one robot, and changes its goal just before it arrives."""

import math
import random

from action_msgs.msg import GoalStatus, GoalStatusArray
from nav_msgs.msg import Odometry

from amod_dispatch.arrays import Point
from amod_dispatch.msg import VehicleEvent
from amod_dispatch.protocol import Command, Goal, GoalKind
from amod_dispatch.ros import topics
from amod_dispatch.ros.convert import messages
from benchmarks.nav2.example import Example
from benchmarks.nav2.rides import FARTHEST_M

ROBOT = "robot1"
DECOY, PICKUP = (2.0, 2.0), (2.0, 5.9)
FAR_CORNER = 11.0, 7.0
CHANGE_WITHIN_M = 0.3, 0.5
"""The range of distances from its goal at which a drive is changed. Nav2 ends one at 0.25 m."""


class LateChanges:
    def __init__(self, example: Example) -> None:
        self._example = example
        self._count = 0
        self._arrivals_m: dict[str, float] = {}
        self._successes_m: dict[bytes, float] = {}
        self._goal = PICKUP
        self._goals = topics.GOAL.of(ROBOT).advertise(example.node)
        topics.VEHICLE_EVENTS.subscribe(example.node, self._on_event)
        outcomes = f"/{ROBOT}/navigate_to_pose/_action/status"
        topics.Topic(outcomes, GoalStatusArray, 10).subscribe(example.node, self._on_outcomes)

    def run(self, count: int) -> list[str]:
        """Changes `count` goals, and then cancels a ride on board. Returns what went wrong."""
        rng = random.Random(0)
        self._example.until(lambda: ROBOT in self._example.true_position, "the robot")
        self._fetch("first")
        for number in range(count):
            self._command(Goal(GoalKind.REBALANCE, DECOY))
            near_m = rng.uniform(*CHANGE_WITHIN_M)
            self._example.until(lambda m=near_m: self._distance_m(DECOY) < m, "the robot to near")
            self._fetch(f"rider{number}")
        false = sum(distance_m > FARTHEST_M for distance_m in self._successes_m.values())
        worst_m = max(self._arrivals_m.values())
        print(f"Of {count} goals changed just before arrival, Nav2 falsely reached {false}")
        print(f"The bridge reported arrivals at most {worst_m:.2f} m from the pickup")
        faults = ["a rider would have boarded at the wrong place"] * (worst_m > FARTHEST_M)
        return faults + self._cancel_on_board()

    def _cancel_on_board(self) -> list[str]:
        """Moves the drop-off to a pose that the robot has left behind, as a cancellation does."""
        poses: list[Odometry] = []
        example, dropoff = self._example, Goal(GoalKind.DROPOFF, FAR_CORNER, "aboard")
        topics.ODOM.of(ROBOT).subscribe(example.node, poses.append)
        self._command(dropoff)
        example.until(lambda: self._distance_m(PICKUP) > 1.5, "the robot to get going")
        stale = poses[-1].pose.pose.position
        example.until(lambda: self._distance_m((stale.x, stale.y)) > 1.5, "the robot to go on")
        self._command(dropoff._replace(position=(stale.x, stale.y)))
        example.until(lambda: "aboard" in self._arrivals_m, "the rider to be let off")
        past_m = self._distance_m((stale.x, stale.y))
        print(f"Cancelled 1.5 m past the reported pose, and let off {past_m:.1f} m past it")
        return ["the robot turned back for a stale pose"] * (past_m < 1.5)

    def _fetch(self, ride_id: str) -> None:
        # The bridge's timer waits for a rider from a handoff, so the robot stays empty.
        self._command(Goal(GoalKind.PICKUP, PICKUP, ride_id, leg=1))
        self._example.until(lambda: ride_id in self._arrivals_m, f"the arrival at {ride_id}")

    def _command(self, goal: Goal) -> None:
        self._count, self._goal = self._count + 1, goal.position
        command = Command(ROBOT, 1, self._count, (goal,))
        self._goals.publish(messages.to_command(messages.to_header(0, "map"), command))

    def _distance_m(self, place: Point) -> float:
        return math.dist(self._example.true_position[ROBOT], place)

    def _on_event(self, event: VehicleEvent) -> None:
        if event.kind == event.ARRIVED and event.goal.ride_id:
            self._arrivals_m.setdefault(event.goal.ride_id, self._distance_m(PICKUP))

    def _on_outcomes(self, outcomes: GoalStatusArray) -> None:
        """Notes how far off the robot is when Nav2 reports its newest goal as reached."""
        goals = sorted(outcomes.status_list, key=lambda s: messages.from_stamp(s.goal_info.stamp))
        if len(goals) > 1 and goals[-1].status == GoalStatus.STATUS_SUCCEEDED:
            was_changed = goals[-2].status == GoalStatus.STATUS_ABORTED
            distance_m = self._distance_m(self._goal) if was_changed else 0.0
            self._successes_m.setdefault(bytes(goals[-1].goal_info.goal_id.uuid), distance_m)
