"""Run the dispatcher node and the simulator node, as two processes over DDS."""

import os
from argparse import ArgumentParser, Namespace

from amod_dispatch.cli.options import (
    add_page_flags,
    add_scenario_flags,
    checked_namespace,
    given_settings,
    require_ros,
)


def configure(parser: ArgumentParser) -> None:
    add_scenario_flags(parser, leave_out=["vehicle_ids", "journal"], with_ros=True)
    parser.add_argument(
        "--namespace",
        default=f"/amod_demo_{os.getpid()}",
        help="The namespace of the demo's topics and clock. By default it is a new one, so that "
        "the demo cannot disturb other nodes.",
    )
    parser.add_argument(
        "--watch",
        action="store_true",
        help="Show the run on a live page. Lockstep slows to five ticks a second, with the same "
        "results.",
    )
    add_page_flags(parser)


def run(options: Namespace) -> int:
    from amod_dispatch.scenario.scenario import Scenario

    scenario = Scenario.load(options.scenario, given_settings(options))
    namespace = checked_namespace(options.namespace)
    require_ros()
    from amod_dispatch.ros.tools.demo import run_demo

    return run_demo(scenario, namespace, (options.host, options.port) if options.watch else None)
