"""Check a running fleet's vehicles, frames, clocks, QoS and stops, and say what to fix."""

import re
from argparse import ArgumentParser, Namespace

from amod_dispatch.cli.options import add_fleet_flags, require_ros
from amod_dispatch.errors import InputError


def configure(parser: ArgumentParser) -> None:
    add_fleet_flags(parser, listen_s=3.0)
    parser.add_argument(
        "--map",
        metavar="TOPIC",
        help="An occupancy grid in the dispatcher's frame, such as /map, on which to check that "
        "each vehicle can reach each stop.",
    )


def run(options: Namespace) -> int:
    require_ros()
    from amod_dispatch.ros.tools.doctor import Doctor
    from amod_dispatch.ros.tools.session import join
    from amod_dispatch.vehicle.bridge.parameters import ROS_NAME

    if options.map and not re.fullmatch(ROS_NAME, options.map):
        raise InputError(f"--map: {options.map!r:.60} is not a topic name")
    with join(options.namespace, options.timeout) as node:
        return Doctor(node, options.map, options.listen, options.timeout).report()
