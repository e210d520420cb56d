"""Starts, spins and stops ROS in this process."""

import math
import os
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import rclpy
from rclpy.executors import SingleThreadedExecutor
from rclpy.node import Node
from rclpy.signals import SignalHandlerOptions

from amod_dispatch.errors import InputError
from amod_dispatch.ros.parameter_files import SECTION, refuse_misspelt

_POLL_S = 0.05


def local_discovery() -> dict[str, str]:
    """The environment variables that keep ROS from looking beyond this host."""
    variables = {"ROS_AUTOMATIC_DISCOVERY_RANGE": "LOCALHOST"}
    if os.environ.get("ROS_DISTRO") == "humble":
        # Later distributions warn about this older switch.
        variables["ROS_LOCALHOST_ONLY"] = "1"
    return variables


def announce_often() -> None:
    """Has Fast DDS announce this process every 0.3 s, unless the user has a profile of their own.

    A node that starts on the same host often misses the first announcement that is meant for it,
    and by default the next comes up to 3 s later.
    """
    variables = "FASTRTPS_DEFAULT_PROFILES_FILE", "FASTDDS_DEFAULT_PROFILES_FILE"
    files = "DEFAULT_FASTRTPS_PROFILES.xml", "DEFAULT_FASTDDS_PROFILES.xml"
    if not (any(map(os.environ.get, variables)) or any(Path(file).exists() for file in files)):
        os.environ[variables[0]] = str(Path(__file__).with_name("fastdds_dispatcher.xml"))


@contextmanager
def open_node(
    name: str, arguments: Sequence[str] | None = None, domain_id: int | None = None
) -> Iterator[Node]:
    """Starts a node with its own context and executor. Signals are left to the caller."""
    context = rclpy.Context()
    try:
        rclpy.init(
            args=arguments,
            context=context,
            domain_id=domain_id,
            signal_handler_options=SignalHandlerOptions.NO,
        )
    except RuntimeError as error:
        refuse_misspelt(SECTION)
        raise InputError(f"ROS refused its arguments: {error}") from None
    try:
        node = Node(name, context=context, automatically_declare_parameters_from_overrides=True)
        executor = SingleThreadedExecutor(context=context)
        executor.add_node(node)
        try:
            if arguments is None:
                refuse_misspelt(node.get_name())
            yield node
        finally:
            executor.shutdown()
            node.destroy_node()
    finally:
        context.try_shutdown()


def spin_until(node: Node, is_done: Callable[[], bool], timeout_s: float = math.inf) -> bool:
    """Runs the node's callbacks until `is_done` holds. Returns False if the time ran out first."""
    deadline_s = time.monotonic() + timeout_s
    while not is_done():
        if (left_s := deadline_s - time.monotonic()) <= 0:
            return False
        node.executor.spin_once(timeout_sec=min(left_s, _POLL_S))
    return True


def spin_for(node: Node, seconds: float) -> None:
    spin_until(node, lambda: False, seconds)
