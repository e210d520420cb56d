"""`amod request`, `amod status` and `amod doctor`, against a real dispatcher."""

import subprocess
import time

import numpy as np
import pytest
from nav_msgs.msg import OccupancyGrid, Odometry
from rclpy.qos import qos_profile_sensor_data

from amod_dispatch import msg
from amod_dispatch.cli.main import main
from amod_dispatch.ros import topics
from amod_dispatch.ros.convert import messages
from test.ros.bridge.harness import make_stack
from test.ros.peers import (
    PATIENCE_S,
    light_command,
    new_namespace,
    node_command,
    open_peer,
    ros_arguments,
    running,
    spinning,
)
from test.support import PLAIN, ROOT

SITE = {
    **PLAIN,
    "area": [-10, -10, 10, 10],
    "service_area": [-10, -10, 10, 10],
    "stops": [-5, 0, 5, 0],
    "policy": "nearest",
    "tick_s": 0.2,
    "plan_deadline_s": 60,
}


def publish_map(node, has_door):
    """A room of 20 m, with a wall along x = 2."""
    cells = np.zeros((20, 20), dtype=int)
    cells[has_door:, 12] = 100
    grid = OccupancyGrid(data=cells.ravel().tolist())
    grid.info.width, grid.info.height, grid.info.resolution = 20, 20, 1.0
    grid.info.origin = messages.to_pose((-10, -10), 0)
    topics.Topic("map", OccupancyGrid, 1, latched=True).advertise(node).publish(grid)


@pytest.fixture
def amod(capsys):
    def run(namespace, *arguments, until=()):
        """Runs it again until it has printed all of `until`, since discovery takes its time."""
        deadline = time.monotonic() + PATIENCE_S
        while True:
            status = main([*map(str, arguments), "--namespace", namespace, "--timeout", "60"])
            output = " ".join("".join(capsys.readouterr()).split())
            if all(words in output for words in until):
                return status, output
            assert time.monotonic() < deadline, output

    return run


def test_the_first_hour_on_nodes_that_have_no_optional_library(amod):
    fleet = new_namespace()
    cab = {"stack_namespace": fleet, "confirm_by": "timer", "stop_time_s": 0, "pose_timeout_s": 30}
    dispatcher_arguments = ros_arguments(fleet, **{**SITE, "policy": "horizon"})
    with (
        open_peer(fleet) as node,
        running(light_command("dispatcher", *dispatcher_arguments), cwd=ROOT) as dispatcher,
        running(light_command("bridge", *ros_arguments(f"{fleet}/cab", **cab)), cwd=ROOT) as bridge,
    ):
        make_stack("plain", node)
        publish_map(node, has_door=True)
        with spinning(node):
            healthy = ["ok dispatcher", "ok vehicles 1 heard", "ok clocks", "ok stops"]
            assert amod(fleet, "doctor", "--listen", 1, "--map", "map", until=healthy)[0] == 0

            status, output = amod(fleet, "request", "--from", -3, -1.5, "--to", 5, 0)
            assert status == 0
            assert (
                output.index("ASSIGNED cab")
                < output.index("RIDING cab")
                < output.index("COMPLETED")
            )
            status, output = amod(fleet, "request", "--from", 0, 0, "--to", 99, 0)
            assert (status, "refused: the destination is outside" in output) == (2, True)
            # The policy may have it wait at either stop.
            amod(fleet, "status", "--listen", 1, until=["cab", "5.0, 0.0 HOLD holding"])
    assert (dispatcher.returncode, bridge.returncode) == (0, 0)


def test_a_fleet_with_everything_wrong(amod):
    fleet = new_namespace()
    site = {**SITE, "stops": [-5, 0, 5, 0, 2, 0, 11, 0], "vehicle_ids": ["lost", "late", "gone"]}
    with open_peer(fleet) as node, running(node_command("dispatcher", fleet, **site)):
        poses = {
            "lost": lambda: (time.time(), "odom", (0, 0)),
            "late": lambda: (time.time() - 500, "map", (0, 0)),
            "frozen": lambda: (7, "map", (900, 0)),
        }
        publishers = {name: node.create_publisher(Odometry, f"{name}/odom", 1) for name in poses}

        def publish_poses():
            for name, pose in poses.items():
                *header, position = pose()
                header = messages.to_header(*header)
                publishers[name].publish(messages.to_odometry(header, name, position, 0))

        node.create_timer(0.05, publish_poses)
        node.create_publisher(Odometry, "lost/odom", 1)
        node.create_publisher(msg.VehicleEvent, "vehicle_events", qos_profile_sensor_data)
        publish_map(node, has_door=False)
        findings = [
            "FIX dispatcher it warns",
            "gone was not heard",
            "frozen is ignored; add it to the dispatcher's vehicle_ids",
            f"several nodes publish {fleet}/lost/odom",
            "nothing takes late's goals",
            "lost's pose is in 'odom', not 'map'",
            "frozen is at (900.0, 0.0), far outside the area",
            "frozen's stamp never changes",
            "late's clock is 500 s behind",
            f"dispatcher cannot hear peer on {fleet}/vehicle_events; make the publisher reliable",
            "the stop at (11.0, 0.0) is outside service_area",
            "the stop at (2.0, 0.0) is not on free ground",
            "late, lost cannot reach the stop at (5.0, 0.0)",
        ]
        with spinning(node):
            assert amod(fleet, "doctor", "--listen", 1.5, "--map", "map", until=findings)[0] == 1

            status, output = amod(fleet, "request", "--from", 1, 1, "--to", 2, 2, "--no-follow")
            ride_id = output.split()[0]
            assert status == 0
            amod(fleet, "status", "--listen", 0.5, until=[f"{ride_id} ASSIGNED late"])
            status, output = amod(fleet, "request", "--cancel", ride_id)
            assert (status, output.endswith("CANCELLED cancelled by the client")) == (0, True)


def test_without_a_dispatcher_it_says_so():
    command = light_command("amod", "doctor", "--namespace", new_namespace(), "--timeout", "0.1")
    result = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=PATIENCE_S)
    assert (result.returncode, "no dispatcher was found" in result.stderr) == (1, True)


@pytest.mark.parametrize(
    "arguments",
    [
        "request --from 1 2",
        "request --from 1 nan --to 1 2",
        "request --cancel x --from 1 2 --to 3 4",
        "status --namespace a-b",
        "doctor --map a//b",
    ],
)
def test_bad_arguments_are_refused(arguments):
    assert main(arguments.split()) == 2
