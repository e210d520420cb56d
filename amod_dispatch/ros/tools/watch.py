"""Passes a dispatcher's pictures on to the live page. It publishes nothing to the fleet."""

import os
import time
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Event

from rclpy.node import Node

from amod_dispatch.errors import InputError
from amod_dispatch.io.terminal import named_lines
from amod_dispatch.pages.server import Feed, serving
from amod_dispatch.program import stop_signals
from amod_dispatch.ros import topics
from amod_dispatch.ros.graph import namespaces_with
from amod_dispatch.ros.process import open_node, spin_until

_DISCOVERY_S = 2.0


@contextmanager
def live_page(host: str, port: int | None) -> Iterator[Feed]:
    feed = Feed()
    with serving(feed, host, port) as address:
        print(named_lines({"Live": address}), flush=True)
        yield feed


def relay(node: Node, namespace: str, feed: Feed) -> None:
    """Subscribes to the pictures of the dispatcher in `namespace`, and puts them in the feed."""
    fleet = namespace.rstrip("/")
    topics.GROUND_PICTURE.of(fleet).subscribe(node, lambda text: feed.put("ground", text.data))
    topics.FLEET_PICTURE.of(fleet).subscribe(node, lambda text: feed.put("picture", text.data))


def watch(namespace: str | None, host: str, port: int | None) -> int:
    """Serves the live page of a running dispatcher, until it is told to stop."""
    with (
        stop_signals() as stop,
        live_page(host, port) as feed,
        open_node(f"watch_{os.getpid()}", []) as node,
    ):
        if namespace := namespace or _find_dispatcher(node, stop):
            print(f"Watching  {namespace}", flush=True)
            relay(node, namespace, feed)
        spin_until(node, stop.is_set)
    return 0


def _find_dispatcher(node: Node, stop: Event) -> str | None:
    """The namespace of the dispatcher at the root, or else of the only one, once there is one."""
    topic, decide_s = topics.FLEET_PICTURE, time.monotonic() + _DISCOVERY_S
    while not stop.wait(0.2):
        known = namespaces_with(node, topic)
        found = [each for each in known if node.count_publishers(topic.of(each.rstrip("/")).name)]
        if "/" in found or (len(found) == 1 and time.monotonic() > decide_s):
            return found[0]
        if found and time.monotonic() > decide_s:
            raise InputError(f"dispatchers run in {', '.join(found)}; choose one with --namespace")
    return None
