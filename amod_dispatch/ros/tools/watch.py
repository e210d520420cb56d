"""Passes a dispatcher's pictures on to the live page. It publishes nothing to the fleet."""

import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Event

from rclpy.node import Node
from std_msgs.msg import String

from amod_dispatch.errors import InputError
from amod_dispatch.io.terminal import named_lines
from amod_dispatch.pages.server import Feed, serving
from amod_dispatch.program import stop_signals
from amod_dispatch.ros import topics
from amod_dispatch.ros.process import open_node

_DISCOVERY_S = 2.0


@contextmanager
def live_page(host: str, port: int | None) -> Iterator[Feed]:
    feed = Feed()
    with serving(feed, host, port) as address:
        print(named_lines({"Live": address}), flush=True)
        yield feed


def relay(node: Node, namespace: str, feed: Feed) -> None:
    for name, topic in (("ground", topics.GROUND_PICTURE), ("picture", topics.FLEET_PICTURE)):

        def pass_on(message: String, name: str = name) -> None:
            feed.put(name, message.data)

        topic.of(namespace.rstrip("/")).subscribe(node, pass_on)


def watch(namespace: str | None, host: str, port: int | None) -> int:
    """Runs until it is told to stop."""
    with (
        stop_signals() as stop,
        live_page(host, port) as feed,
        open_node(f"watch_{os.getpid()}", []) as node,
    ):
        if namespace := namespace or _find_dispatcher(node, stop):
            print(f"Watching  {namespace}", flush=True)
            relay(node, namespace, feed)
        while not stop.is_set():
            node.executor.spin_once(timeout_sec=0.1)
    return 0


def _find_dispatcher(node: Node, stop: Event) -> str | None:
    """The namespace of the dispatcher at the root, or else of the only one, once there is one."""
    ending, decide_s = f"/{topics.FLEET_PICTURE.name}", time.monotonic() + _DISCOVERY_S
    while not stop.wait(0.2):
        found = sorted(
            name.removesuffix(ending) or "/"
            for name, _ in node.get_topic_names_and_types()
            if name.endswith(ending) and node.count_publishers(name)
        )
        if "/" in found or (len(found) == 1 and time.monotonic() > decide_s):
            return found[0]
        if found and time.monotonic() > decide_s:
            raise InputError(f"dispatchers run in {', '.join(found)}; choose one with --namespace")
    return None
