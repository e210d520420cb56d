"""Run the dispatcher node and the simulator node, as two processes over DDS."""

import os
import re
from argparse import ArgumentParser, Namespace
from importlib.util import find_spec

from amod_dispatch.cli.options import add_scenario_flags, given_settings
from amod_dispatch.errors import InputError, RunError
from amod_dispatch.settings import GROUPS
from amod_dispatch.settings.kinds import Number


def configure(parser: ArgumentParser) -> None:
    add_scenario_flags(parser, GROUPS, leave_out=["vehicle_ids", "journal"])
    parser.add_argument(
        "--namespace",
        default=f"/amod_demo_{os.getpid()}",
        help="Holds all of the demo's topics, and its clock. By default it is a new one, so that "
        "the demo cannot disturb other nodes.",
    )
    parser.add_argument(
        "--watch",
        action="store_true",
        help="Show the run on a live page. Lockstep slows to five ticks a second, with the same "
        "results.",
    )
    add_page_flags(parser)


def add_page_flags(parser: ArgumentParser) -> None:
    def port(text: str) -> int:
        return int(Number(0, 65_535, whole=True).parse(text))

    parser.add_argument(
        "--host",
        default="127.0.0.1",
        help="The address on which the live page listens. Anyone who can reach it sees the fleet "
        "and its riders. Default: 127.0.0.1, which is this machine only.",
    )
    parser.add_argument(
        "--port", type=port, help="The live page's. Default: 8765, or else any that is free."
    )


def run(options: Namespace) -> int:
    from amod_dispatch.scenario.scenario import Scenario

    scenario = Scenario.load(options.scenario, given_settings(options))
    namespace = checked_namespace(options.namespace)
    require_ros()
    from amod_dispatch.ros.tools.demo import run_demo

    return run_demo(scenario, namespace, (options.host, options.port) if options.watch else None)


def checked_namespace(given: str) -> str:
    namespace = "/" + given.strip("/")
    if not re.fullmatch(r"/|(/[A-Za-z_]\w{0,63})+", namespace, re.ASCII):
        raise InputError(f"--namespace: {namespace!r} is not a ROS namespace")
    return namespace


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
