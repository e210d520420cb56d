"""Runs the Nav2 example, and watches its robots from outside."""

import os
import signal
import subprocess
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path

import psutil
from nav_msgs.msg import Odometry
from rclpy.node import Node

from amod_dispatch.arrays import Point
from amod_dispatch.ros import topics
from amod_dispatch.ros.process import local_discovery, open_node, spin_until

ROBOTS = "robot1", "robot2"
ROOT = Path(__file__).parents[2]


class Example:
    def __init__(self, node: Node, launch: subprocess.Popen[bytes]) -> None:
        self.node = node
        self._launch = launch
        self.true_position: dict[str, Point] = {}
        for robot in ROBOTS:
            topics.ODOM.of(f"/{robot}").subscribe(node, partial(self._on_odometry, robot))

    def until(self, is_done: Callable[[], object], what: str, timeout_s: float = 300) -> None:
        if not spin_until(self.node, lambda: bool(is_done()), timeout_s):
            raise TimeoutError(f"waited {timeout_s:g} s for {what}")

    def kill_nav2(self, robot: str) -> None:
        """Kills all of one robot's Nav2. The launch file starts it again."""
        for child in psutil.Process(self._launch.pid).children():
            if f"__ns:=/{robot}" in child.cmdline():
                child.kill()

    def _on_odometry(self, robot: str, odometry: Odometry) -> None:
        position = odometry.pose.pose.position
        self.true_position[robot] = position.x, position.y


@contextmanager
def running_example(log: Path, *arguments: str) -> Iterator[Example]:
    os.environ.update(local_discovery())
    path = os.pathsep.join([os.environ.get("PYTHONPATH", ""), str(ROOT)])
    command = ["ros2", "launch", "amod_dispatch", "nav2_example.launch.py", *arguments]
    options = {"env": {**os.environ, "PYTHONPATH": path}, "start_new_session": True}
    with (
        log.open("a") as output,
        subprocess.Popen(command, stdout=output, stderr=subprocess.STDOUT, **options) as launch,
    ):
        try:
            # It leaves first: Fast DDS can crash on the shared memory of peers that were killed.
            with open_node("watcher", ["--ros-args", "-r", "__ns:=/fleet"]) as node:
                yield Example(node, launch)
        finally:
            os.killpg(launch.pid, signal.SIGTERM)
            with suppress(subprocess.TimeoutExpired):
                launch.wait(20)
            with suppress(ProcessLookupError):
                os.killpg(launch.pid, signal.SIGKILL)
