"""What the benchmarks over ROS share: a dispatcher process, a fleet, and a check of its rides."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from rclpy.node import Node

from amod_dispatch.protocol import RideState
from amod_dispatch.ros.process import open_node
from amod_dispatch.runs.run import Run
from amod_dispatch.scenario.scenario import Scenario
from amod_dispatch.settings import parse_settings

NAMESPACE = f"/rehearsal_{os.getpid()}"
ROS_ARGUMENTS = ["--ros-args", "-r", f"__ns:={NAMESPACE}", "-r", "/clock:=clock"]
FOR_FLEET = {"scenario": "downtown", "use_sim_time": "true"}
"""The parameters of a dispatcher for the simulated fleet that `fleet` makes."""


def dispatcher_command(**parameters: Any) -> list[str]:
    """The command that starts a dispatcher node in this benchmark's namespace."""
    code = "from amod_dispatch.ros.executables import dispatcher as main; raise SystemExit(main())"
    flags = (part for name, value in parameters.items() for part in ("-p", f"{name}:={value}"))
    return [sys.executable, "-c", code, *ROS_ARGUMENTS, *flags]


@contextmanager
def fleet(**settings: Any) -> Iterator[tuple[Node, Run]]:
    with open_node("simulator", ROS_ARGUMENTS) as node:
        yield node, Run(Scenario.load("downtown", parse_settings(settings)))


def mishandled_rides(run: Run) -> list[str]:
    """The rides that were not completed, or whose client was told of any other ending.

    Every rider turns up, so only a ride served twice would be told of a no-show as well.
    """
    riders = run.simulator.record.riders
    return [
        ride_id
        for ride_id, rider in riders.items()
        if rider.status != "completed" or rider.told != (RideState.COMPLETED,)
    ]
