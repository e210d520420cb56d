"""Starts both launch files, and watches a ride and a handoff from outside.

It stands alone, so that `launch_test` can run it as well as pytest.
"""

import os
import tempfile
import time
import unittest
import uuid
from pathlib import Path

import launch_testing
import pytest
import yaml
from ament_index_python import get_package_share_directory
from launch import LaunchDescription
from launch.actions import IncludeLaunchDescription, SetEnvironmentVariable
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch_ros.actions import Node
from launch_testing.actions import ReadyToTest

from amod_dispatch.ros import topics
from amod_dispatch.ros.process import local_discovery, open_node
from amod_dispatch.scenario.file import BUILT_IN

SHARE = Path(get_package_share_directory("amod_dispatch"))
os.environ.update(local_discovery())
# Simulated time runs fast, so the handoff must not hang on a plan or a pose being punctual.
RELAY = {
    "policy": "relay:Relay",
    "max_standing_s": "86400",
    "plan_deadline_s": "3600",
    "silence_timeout_s": "86400",
    "stall_timeout_s": "86400",
}
RELAY_PATH = [
    str(Path(__file__).parents[1] / "vehicle" / "bridge"),
    os.pathsep,
    os.environ.get("PYTHONPATH", ""),
]


def include(name, **arguments):
    source = PythonLaunchDescriptionSource(str(SHARE / "launch" / name))
    return IncludeLaunchDescription(source, launch_arguments=arguments.items())


def simulation(namespace, folder):
    """A late ride keeps the run going until the test has seen enough."""
    rows, trips = (BUILT_IN / "handoff.csv").read_text().splitlines(), Path(folder, "in.csv")
    trips.write_text("\n".join([*rows, rows[-1].replace("08:00:00", "22:00:00")]))
    arguments = {"scenario": "handoff", "trips": str(trips), "time_scale": "150", "end": "23:00"}
    return [include("simulation.launch.py", namespace=namespace, out=folder, **arguments, **RELAY)]


def dispatcher_alone(namespace, folder):
    """The simulator stands in for real vehicles, on their own topics."""
    parameters = Path(folder, "parameters.yaml")
    given = {"scenario": "handoff", "use_sim_time": True, **RELAY}
    parameters.write_text(yaml.safe_dump({"/**": {"ros__parameters": given}}))
    vehicles = {"scenario": "handoff", "fleet_topics": False, "time_scale": 150, "out": folder}
    return [
        include("dispatcher.launch.py", namespace=namespace, params_file=str(parameters)),
        Node(
            package="amod_dispatch",
            executable="simulator",
            namespace=namespace,
            parameters=[vehicles],
        ),
    ]


@pytest.mark.launch_test
@launch_testing.parametrize("start", [simulation, dispatcher_alone])
def generate_test_description(start):
    namespace, folder = f"/test_{uuid.uuid4().hex}", tempfile.TemporaryDirectory()
    find_relay = SetEnvironmentVariable("PYTHONPATH", RELAY_PATH)
    description = LaunchDescription([find_relay, *start(namespace, folder.name), ReadyToTest()])
    return description, {"namespace": namespace, "folder": folder}


class TestWhileRunning(unittest.TestCase):
    def test_a_rider_changes_vehicle_and_arrives(self, namespace):
        statuses, handoffs = [], []

        def arrived():
            return [s.ride_id for s in statuses if s.state == s.COMPLETED and s.handoffs]

        def collected():
            return [h for h in handoffs if h.state == h.COLLECTED and h.ride_id in arrived()]

        with open_node("watcher", ["--ros-args", "-r", f"__ns:={namespace}"]) as node:
            topics.RIDE_STATUS.subscribe(node, statuses.append)
            topics.HANDOFFS.subscribe(node, handoffs.append)
            deadline = time.monotonic() + 180
            while not (arrived() and collected()) and time.monotonic() < deadline:
                node.executor.spin_once(timeout_sec=0.1)
        assert collected()
        for handoff in collected():
            assert {handoff.giving_vehicle_id, handoff.taking_vehicle_id} == {"v0", "v1"}


@launch_testing.post_shutdown_test()
class TestAfterShutdown(unittest.TestCase):
    def test_both_nodes_stopped_cleanly(self, proc_info, folder):
        launch_testing.asserts.assertExitCodes(proc_info)
        assert Path(folder.name, "trips.csv").exists()
        folder.cleanup()
