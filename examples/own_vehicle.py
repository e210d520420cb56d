"""A vehicle that talks to the dispatcher itself, by the numbered rules in docs/ros.md.

It drives in straight lines, and its riders get in and out at once. Nothing can block it, so it has
no need of rule 7. To make it real, replace `drive`.
"""

import math
import pickle
from collections import deque
from contextlib import suppress
from pathlib import Path

import rclpy
from nav_msgs.msg import Odometry
from rclpy.executors import ExternalShutdownException
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, QoSProfile

from amod_dispatch.msg import Goal, VehicleCommand, VehicleEvent

VEHICLE_ID = "taxi"
SPEED_M_PER_S = 5.0
PERIOD_S = 0.1
MEMORY = Path(f"{VEHICLE_ID}.memory")


class Taxi(Node):
    def __init__(self) -> None:
        super().__init__(VEHICLE_ID)
        self.position = (0.0, 0.0)
        self.reported = deque(maxlen=100)  # The latest positions on `odom`.
        self.command_number = (0, 0)
        self.goals = []
        # The latest goals at which a rider got in or out, which outlast a restart (rule 6).
        self.done = pickle.loads(MEMORY.read_bytes()) if MEMORY.exists() else []

        self.odom = self.create_publisher(Odometry, f"{VEHICLE_ID}/odom", 1)
        self.events = self.create_publisher(VehicleEvent, "vehicle_events", 100)
        latched = QoSProfile(depth=1, durability=DurabilityPolicy.TRANSIENT_LOCAL)
        self.create_subscription(VehicleCommand, f"{VEHICLE_ID}/goal", self.obey, latched)
        self.create_timer(PERIOD_S, self.tick)

    def obey(self, command: VehicleCommand) -> None:
        """Takes up or refuses the newest command (rule 2), and answers every copy (rule 3)."""
        if (command.epoch, command.command_id) < self.command_number:
            return
        self.command_number = command.epoch, command.command_id
        goals = [command.goal, *command.next_goals]
        while goals and (done := [goal for goal in self.done if is_same(goal, goals[0])]):
            self.report_done(done[0])  # The dispatcher missed it (rule 6).
            goals.pop(0)

        last = self.done[-1] if self.done else Goal()
        if last.kind == Goal.PICKUP and not (goals and sets_down(goals[0], last.ride_id)):
            self.report(VehicleEvent.REFUSED, last, "a rider is on board")  # Rule 5.
            return
        self.report(VehicleEvent.ACCEPTED, last)
        before, self.goals = self.goals, goals
        has_new_dropoff = last.kind == Goal.PICKUP and before and before[0] != goals[0]
        if has_new_dropoff and place(goals[0]) in self.reported:
            self.arrive()  # The rider has cancelled, and gets out here (rule 8).

    def tick(self) -> None:
        """Drives on, and publishes the pose even while parked (rule 1)."""
        if self.goals and self.goals[0].kind != Goal.HOLD and self.drive(place(self.goals[0])):
            self.arrive()
        odom = Odometry()
        odom.header.stamp, odom.header.frame_id = self.get_clock().now().to_msg(), "map"
        odom.pose.pose.position.x, odom.pose.pose.position.y = self.position
        self.odom.publish(odom)
        self.reported.append(self.position)

    def drive(self, target: tuple[float, float]) -> bool:
        """Moves towards the target for one period, and returns whether the vehicle is there."""
        left_m, step_m = math.dist(self.position, target), SPEED_M_PER_S * PERIOD_S
        if left_m <= step_m:
            self.position = target
            return True
        (x, y), share = self.position, step_m / left_m
        self.position = x + (target[0] - x) * share, y + (target[1] - y) * share
        return False

    def arrive(self) -> None:
        """Reports reaching the first goal, and its rider getting in or out (rule 4)."""
        goal = self.goals.pop(0)
        self.report(VehicleEvent.ARRIVED, goal)
        if goal.ride_id:
            # A real vehicle would wait here for its rider and its doors.
            self.done = [*self.done, goal][-8:]
            MEMORY.write_bytes(pickle.dumps(self.done))
            self.report_done(goal)

    def report_done(self, goal: Goal) -> None:
        kind = VehicleEvent.BOARDED if goal.kind == Goal.PICKUP else VehicleEvent.ALIGHTED
        self.report(kind, goal)

    def report(self, kind: int, goal: Goal, reason: str = "") -> None:
        event = VehicleEvent(vehicle_id=VEHICLE_ID, kind=kind, goal=goal, reason=reason)
        event.header.stamp = self.get_clock().now().to_msg()
        event.epoch, event.command_id = self.command_number
        self.events.publish(event)


def place(goal: Goal) -> tuple[float, float]:
    return goal.pose.position.x, goal.pose.position.y


def sets_down(goal: Goal, ride_id: str) -> bool:
    return goal.kind in (Goal.DROPOFF, Goal.HANDOFF) and goal.ride_id == ride_id


def is_same(a: Goal, b: Goal) -> bool:
    """Whether two goals both pick up, or both set down, one rider on one leg of a ride."""
    return (a.ride_id, a.leg, a.kind == Goal.PICKUP) == (b.ride_id, b.leg, b.kind == Goal.PICKUP)


if __name__ == "__main__":
    rclpy.init()
    with suppress(KeyboardInterrupt, ExternalShutdownException):
        rclpy.spin(Taxi())
