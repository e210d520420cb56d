"""Starts each stack's launch file, and checks what its bridge is waiting for."""

import os
import time
import unittest
import uuid
from importlib.util import find_spec
from pathlib import Path

import launch_testing
import pytest
from ament_index_python import get_package_share_directory
from launch import LaunchDescription
from launch.actions import IncludeLaunchDescription
from launch.launch_description_sources import PythonLaunchDescriptionSource
from launch_testing.actions import ReadyToTest

from amod_dispatch.ros import topics
from amod_dispatch.ros.process import local_discovery, open_node

LAUNCH = Path(get_package_share_directory("amod_dispatch"), "launch")
INTERFACES = {"plain": "geometry_msgs", "nav2": "nav2_msgs", "autoware": "autoware_adapi_v1_msgs"}
POSES = {"plain": "/pose", "nav2": "/amcl_pose", "autoware": "/localization/kinematic_state"}
STACKS = [stack for stack, package in INTERFACES.items() if find_spec(package)]
FLEET = f"/test_{uuid.uuid4().hex}"
os.environ.update(local_discovery())


@pytest.mark.launch_test
def generate_test_description():
    bridges = [
        IncludeLaunchDescription(
            PythonLaunchDescriptionSource(str(LAUNCH / f"bridge_{stack}.launch.py")),
            launch_arguments={"namespace": FLEET, "vehicle_id": stack}.items(),
        )
        for stack in STACKS
    ]
    return LaunchDescription([*bridges, ReadyToTest()])


class TestWhileRunning(unittest.TestCase):
    def test_each_bridge_has_its_own_name_and_parameters(self):
        wanted = {(f"{FLEET}/{s}/bridge", f"no pose has been heard on {POSES[s]}") for s in STACKS}
        received, deadline = set(), time.monotonic() + 90
        with open_node("watcher", []) as node:
            topics.DIAGNOSTICS.subscribe(
                node, lambda health: received.update((s.name, s.message) for s in health.status)
            )
            while not wanted <= received and time.monotonic() < deadline:
                node.executor.spin_once(timeout_sec=0.1)
        assert wanted <= received


@launch_testing.post_shutdown_test()
class TestAfterShutdown(unittest.TestCase):
    def test_the_bridges_stopped_cleanly(self, proc_info):
        launch_testing.asserts.assertExitCodes(proc_info)
