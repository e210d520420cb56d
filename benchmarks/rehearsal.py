"""What the rehearsals of failure share: a real dispatcher process, and the verdict on the rides."""

import os
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from rclpy.node import Node

from amod_dispatch.protocol import RideState
from amod_dispatch.ros.process import open_node
from amod_dispatch.runs.run import Run
from amod_dispatch.scenario.scenario import Scenario
from amod_dispatch.settings import parse_settings

ROS_ARGUMENTS = ["--ros-args", "-r", f"__ns:=/rehearsal_{os.getpid()}", "-r", "/clock:=clock"]


def dispatcher_command(journal: Path, scenario: str = "downtown") -> list[str]:
    code = "from amod_dispatch.ros.executables import dispatcher as main; raise SystemExit(main())"
    parameters = f"scenario:={scenario}", f"journal:={journal}", "use_sim_time:=true"
    return [sys.executable, "-c", code, *ROS_ARGUMENTS, *(x for p in parameters for x in ("-p", p))]


@contextmanager
def fleet(**settings: Any) -> Iterator[tuple[Node, Run]]:
    with open_node("simulator", ROS_ARGUMENTS) as node:
        yield node, Run(Scenario.load("downtown", parse_settings(settings)))


def mishandled_rides(run: Run) -> list[str]:
    """Every rider turns up, so each should arrive, and be told that and no other ending.

    A ride served twice would be told of a no-show as well.
    """
    riders = run.simulator.record.riders
    return [
        ride_id
        for ride_id, rider in riders.items()
        if rider.status != "completed" or rider.told != (RideState.COMPLETED,)
    ]
