"""The bridge node, between the dispatcher and one vehicle's stack. See docs/integration.md."""

import time
from contextlib import ExitStack
from importlib import import_module
from threading import Event

from rclpy.node import Node

from amod_dispatch.errors import InputError, RunError
from amod_dispatch.io.write_files import make_folder
from amod_dispatch.ros import topics
from amod_dispatch.ros.bridge.fleet_side import FleetSide
from amod_dispatch.ros.bridge.poses import PoseSource
from amod_dispatch.ros.parameters import (
    declare_read_only,
    given_parameters,
    parse_parameters,
    state_file,
)
from amod_dispatch.ros.process import open_node
from amod_dispatch.ros.timers import steady_timer
from amod_dispatch.vehicle.bridge.alignment import Alignment
from amod_dispatch.vehicle.bridge.doors import DoorTimer
from amod_dispatch.vehicle.bridge.driver import StackDriver
from amod_dispatch.vehicle.bridge.memory import Memory, read_memory, write_memory
from amod_dispatch.vehicle.bridge.parameters import DECLARED, Parameters
from amod_dispatch.vehicle.bridge.vehicle import BridgedVehicle
from amod_dispatch.vehicle.stacks.interface import Stack

_STEP_S = 0.1
_PARKING_S = 3.0
"""How long a bridge that is shutting down tries to stop its vehicle."""


class BridgeNode:
    def __init__(self, node: Node, stack_node: Node, parameters: Parameters) -> None:
        """Connects to the fleet by `node`, and to the stack by `stack_node`, often the same."""
        self._nodes = node, stack_node
        vehicle_id = node.get_namespace().rpartition("/")[2]
        self._path = state_file(node, parameters.memory, ".json")
        if self._path:
            make_folder(self._path.parent)
        self._saved = memory = read_memory(self._path) if self._path else Memory()
        stack, self._poses = _connect(stack_node, parameters)
        if stack_node is node and self._poses.topic == node.resolve_topic_name(topics.ODOM.name):
            raise InputError(
                f"parameter pose_topic: the bridge itself publishes {self._poses.topic}; give the "
                f"fleet a namespace, as in /fleet/{vehicle_id}"
            )

        self._driver = StackDriver(
            stack,
            Alignment.of(parameters),
            parameters.arrival_radius_m,
            parameters.tolerance_m,
            memory.is_driving,
        )
        stop_time_s = parameters.stop_time_s if parameters.confirm_by == "timer" else None
        self._vehicle = BridgedVehicle(vehicle_id, self._driver, DoorTimer(stop_time_s), memory)
        for ride_id in self._vehicle.on_board:
            node.get_logger().info(f"{ride_id} is on board, says {self._path}")
        self._fleet = FleetSide(node, parameters, self._vehicle, self._save)
        self._stepper = steady_timer(node, _STEP_S, self._step)

    def spin_once(self) -> None:
        node, stack_node = self._nodes
        if stack_node is node:
            node.executor.spin_once(timeout_sec=_STEP_S)
        else:
            # One executor cannot wait on two ROS domains, so the two nodes are spun in turn.
            stack_node.executor.spin_once(timeout_sec=_STEP_S / 5)
            node.executor.spin_once(timeout_sec=0)

    def park(self) -> None:
        """Stops the vehicle as the bridge shuts down, so that it does not drive on unwatched."""
        self._stepper.cancel()
        deadline_s = time.monotonic() + _PARKING_S
        while self._driver.is_driving and (now_s := time.monotonic()) < deadline_s:
            self._driver.halt()
            self._driver.step(now_s, self._poses.locate(now_s)[0])
            self.spin_once()
        self._save()

    def _step(self) -> None:
        now_s = time.monotonic()
        pose, fault = self._poses.locate(now_s)
        self._vehicle.step(now_s, pose, fault)
        self._save()
        if pose and self._driver.pose:
            self._fleet.publish_pose(self._driver.pose)
        self._fleet.publish_events()
        self._fleet.publish_health(now_s)
        self._fleet.log_changes()

    def _save(self) -> None:
        if self._path and self._vehicle.memory != self._saved:
            self._saved = self._vehicle.memory
            write_memory(self._path, self._saved)


def _connect(node: Node, parameters: Parameters) -> tuple[Stack, PoseSource]:
    try:
        module = import_module(f"{__package__}.stacks.{parameters.stack}")
    except ModuleNotFoundError as error:
        package = str(error.name).partition(".")[0]
        raise RunError(
            f"the bridge to {parameters.stack} needs the ROS package {package}; source the "
            "workspace that has it"
        ) from None
    return module.connect(node, parameters)


def serve(stop: Event) -> int:
    """Runs the bridge node until `stop` is set."""
    with open_node("bridge") as node, ExitStack() as opened:
        parameters = Parameters(**parse_parameters(given_parameters(node), DECLARED))
        declare_read_only(node, DECLARED.values(), parameters.plain())
        stack_node = node
        if node.get_namespace() == "/":
            raise InputError(
                "the bridge takes its vehicle's id from its namespace; add "
                "--ros-args -r __ns:=/taxi_1, or /fleet/taxi_1 if the dispatcher is in /fleet"
            )
        if parameters.stack_domain_id not in (None, node.context.get_domain_id()):
            namespace = ["--ros-args", "-r", f"__ns:={node.get_namespace()}"]
            stack_node = opened.enter_context(
                open_node("stack_bridge", namespace, parameters.stack_domain_id)
            )
        bridge = BridgeNode(node, stack_node, parameters)
        try:
            while not stop.is_set():
                bridge.spin_once()
        finally:
            bridge.park()
    return 0
