"""Joins a fleet's namespace, and finds its dispatcher."""

import os
import re
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from rclpy.node import Node

from amod_dispatch.errors import InputError, RunError
from amod_dispatch.ros import topics
from amod_dispatch.ros.graph import namespaces_with
from amod_dispatch.ros.process import open_node, spin_until
from amod_dispatch.vehicle.bridge.parameters import ROS_NAME

_FIRST_WAIT_S = 0.25


@contextmanager
def join(namespace: str, timeout_s: float) -> Iterator[Node]:
    """Opens a node in the fleet's namespace, and waits up to the timeout for its dispatcher."""
    namespace = "/" + namespace.strip("/")
    if not re.fullmatch(f"/|{ROS_NAME}", namespace):
        raise InputError(f"--namespace: {namespace!r:.60} is not a ROS namespace")
    with open_node(f"amod_{os.getpid()}", ["--ros-args", "-r", f"__ns:={namespace}"]) as node:
        # The dispatcher is found by its topics, as its node name can take seconds longer to appear.
        if not spin_until(node, lambda: has_dispatcher(node), timeout_s):
            raise RunError(f"no dispatcher was found in {namespace}; {_advice(node)}")
        yield node


def has_dispatcher(node: Node) -> bool:
    return node.count_publishers(topics.RIDE_STATUS.name) > 0


def dispatchers(node: Node) -> list[str]:
    """The full names of the dispatcher nodes in the node's namespace."""
    return [
        f"{peer.node_namespace.rstrip('/')}/{peer.node_name}"
        for peer in node.get_publishers_info_by_topic(topics.RIDE_STATUS.name)
        # A node's topics may be discovered before its name is.
        if peer.node_namespace.startswith("/")
    ]


def call(node: Node, kind: Any, service: str, timeout_s: float, **fields: Any) -> Any:
    """Calls a service that is safe to call twice, and returns its answer."""
    client, deadline_s = node.create_client(kind, service), time.monotonic() + timeout_s
    answers: list[Any] = []
    try:
        if spin_until(node, client.service_is_ready, timeout_s):
            # An answer is lost if the server has not yet discovered the client.
            while (left_s := deadline_s - time.monotonic()) > 0:
                wait_s = min(_FIRST_WAIT_S * 2 ** len(answers), left_s)
                answers.append(client.call_async(kind.Request(**fields)))
                if spin_until(node, lambda: any(answer.done() for answer in answers), wait_s):
                    return next(answer.result() for answer in answers if answer.done())
    finally:
        node.destroy_client(client)
    raise RunError(f"{node.resolve_service_name(service)} has not answered in {timeout_s:g} s")


def printable(text: str) -> str:
    """Escapes control characters, so that others' ids and reasons cannot steer a terminal."""
    return "".join(c if c.isprintable() else repr(c)[1:-1] for c in text)


def _advice(node: Node) -> str:
    if others := namespaces_with(node, topics.HEARTBEAT):
        return f"try --namespace {' or '.join(others[:5])}"
    return f"is it running, and in ROS_DOMAIN_ID {node.context.get_domain_id()}?"
