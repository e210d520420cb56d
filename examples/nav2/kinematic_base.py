"""The hardware of the Nav2 example: each robot takes `cmd_vel`, and gives odometry, tf and scans.

Each parameter `starts.<robot>` adds a robot at that x and y, with its topics in its own namespace.
"""

import time
from array import array

import numpy as np
from geometry_msgs.msg import PoseWithCovarianceStamped, TransformStamped, Twist
from nav_msgs.msg import OccupancyGrid, Odometry
from rclpy.node import Node
from sensor_msgs.msg import LaserScan
from std_msgs.msg import Header
from tf2_msgs.msg import TFMessage
from wheeled_robots import BEAMS_RAD, RADIUS_M, RANGE_M, Floor, Robot

from amod_dispatch.program import stop_signals
from amod_dispatch.ros.convert import messages
from amod_dispatch.ros.graph import publisher_ids
from amod_dispatch.ros.process import open_node, spin_until
from amod_dispatch.ros.timers import steady_timer
from amod_dispatch.ros.topics import Topic

_STEP_S, _SCAN_PERIOD_S, _LOCALISE_PERIOD_S = 0.05, 0.2, 2.0
_COMMAND_TIMEOUT_S = 0.5


class Base:
    """One robot's topics. Its `odom` frame is exact, and has the map's origin."""

    def __init__(self, node: Node, name: str, robot: Robot) -> None:
        self._node = node
        self.robot = robot
        self._commanded_s = 0.0
        self._amcl_topic = f"/{name}/amcl_pose"
        self._localisers: set[bytes] = set()
        self._odometry = node.create_publisher(Odometry, f"/{name}/odom", 1)
        self._tf = node.create_publisher(TFMessage, f"/{name}/tf", 10)
        self._scans = node.create_publisher(LaserScan, f"/{name}/scan", 1)
        self._initial_pose = node.create_publisher(
            PoseWithCovarianceStamped, f"/{name}/initialpose", 1
        )
        node.create_subscription(Twist, f"/{name}/cmd_vel", self._on_command, 1)
        node.create_subscription(PoseWithCovarianceStamped, self._amcl_topic, self._on_amcl, 1)
        steady_timer(node, _LOCALISE_PERIOD_S, self._localise)

    def publish_odometry(self) -> None:
        robot = self.robot
        if time.monotonic() - self._commanded_s > _COMMAND_TIMEOUT_S:
            robot.speed_m_per_s = robot.turn_rad_per_s = 0.0
        odometry = Odometry(header=self._header("odom"), child_frame_id="base_link")
        odometry.pose.pose = messages.to_pose(robot.position, robot.heading_rad)
        twist = odometry.twist.twist
        twist.linear.x, twist.angular.z = robot.speed_m_per_s, robot.turn_rad_per_s
        link = TransformStamped(header=odometry.header, child_frame_id="base_link")
        link.transform.translation.x, link.transform.translation.y = robot.position
        link.transform.rotation = odometry.pose.pose.orientation
        self._odometry.publish(odometry)
        self._tf.publish(TFMessage(transforms=[link]))

    def publish_scan(self, floor: Floor) -> None:
        scan = LaserScan(
            header=self._header("base_link"),
            angle_min=float(BEAMS_RAD[0]),
            angle_max=float(BEAMS_RAD[-1]),
            angle_increment=float(BEAMS_RAD[1] - BEAMS_RAD[0]),
            range_min=RADIUS_M / 2,
            range_max=RANGE_M,
            ranges=array("f", floor.scan_m(self.robot)),
        )
        self._scans.publish(scan)

    def _localise(self) -> None:
        """Tells an AMCL that has just started where it is, as a person would in RViz."""
        if not publisher_ids(self._node, self._amcl_topic) <= self._localisers:
            message = PoseWithCovarianceStamped(header=self._header("map"))
            message.pose.pose = messages.to_pose(self.robot.position, self.robot.heading_rad)
            self._initial_pose.publish(message)

    def _on_amcl(self, _pose: PoseWithCovarianceStamped) -> None:
        self._localisers = publisher_ids(self._node, self._amcl_topic)

    def _on_command(self, twist: Twist) -> None:
        self.robot.speed_m_per_s, self.robot.turn_rad_per_s = twist.linear.x, twist.angular.z
        self._commanded_s = time.monotonic()

    def _header(self, frame: str) -> Header:
        return Header(stamp=self._node.get_clock().now().to_msg(), frame_id=frame)


class Room:
    """Moves the robots on the map that Nav2's map server publishes."""

    def __init__(self, node: Node) -> None:
        starts = node.get_parameters_by_prefix("starts").items()
        self._bases = [Base(node, name, Robot(tuple(start.value))) for name, start in starts]
        self._floor: Floor | None = None
        self._stepped_s = time.monotonic()
        Topic("/map", OccupancyGrid, 1, latched=True).subscribe(node, self._on_map)
        steady_timer(node, _STEP_S, self._step)
        steady_timer(node, _SCAN_PERIOD_S, self._scan)

    def _on_map(self, grid: OccupancyGrid) -> None:
        info, corner = grid.info, grid.info.origin.position
        walls = np.reshape(grid.data, (info.height, info.width)) >= messages.OCCUPIED_PERCENT
        robots = [base.robot for base in self._bases]
        self._floor = Floor(walls, info.resolution, (corner.x, corner.y), robots)

    def _step(self) -> None:
        before_s, self._stepped_s = self._stepped_s, time.monotonic()
        if self._floor:
            # On a starved machine the robots slow down, and do not leap.
            self._floor.advance(min(self._stepped_s - before_s, 4 * _STEP_S))
        for base in self._bases:
            base.publish_odometry()

    def _scan(self) -> None:
        if self._floor:
            for base in self._bases:
                base.publish_scan(self._floor)


if __name__ == "__main__":
    with stop_signals() as stop, open_node("kinematic_base") as node:
        Room(node)
        spin_until(node, stop.is_set)
