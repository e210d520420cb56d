"""Run the dispatcher node and the simulator node, as two processes over DDS."""

import os
from argparse import ArgumentParser, Namespace
from importlib.util import find_spec

from amod_dispatch.cli.options import add_scenario_flags, given_settings
from amod_dispatch.errors import RunError
from amod_dispatch.settings import Section


def configure(parser: ArgumentParser) -> None:
    add_scenario_flags(parser, list(Section), leave_out=["vehicle_ids", "journal"])
    parser.add_argument(
        "--namespace",
        default=f"/amod_demo_{os.getpid()}",
        help="Holds all of the demo's topics, and its clock. By default it is a new one, so that "
        "the demo cannot disturb other nodes.",
    )


def run(options: Namespace) -> int:
    from amod_dispatch.scenario.scenario import Scenario

    scenario = Scenario.load(options.scenario, given_settings(options))
    require_ros()
    from amod_dispatch.ros.demo import run_demo

    return run_demo(scenario, options.namespace)


def require_ros() -> None:
    for module, what in (
        ("rclpy", "ROS 2 (rclpy)"),
        ("amod_dispatch.msg", "the package's messages"),
    ):
        if not find_spec(module):
            raise RunError(
                f"this command needs {what}, which cannot be found. pip provides them on Linux "
                "x86-64 with Python 3.10 to 3.13; elsewhere, build the package with colcon in a "
                "ROS 2 workspace. `amod simulate` runs without ROS."
            )
