"""Starts stacks and bridges, and plays the dispatcher to one of them.

Run as a program, with a robot's kind, place and domain, it is that robot.
"""

import sys
from contextlib import contextmanager
from importlib import import_module

from amod_dispatch.program import stop_signals
from amod_dispatch.protocol import Command, EventKind
from amod_dispatch.ros import topics
from amod_dispatch.ros.convert import messages
from amod_dispatch.ros.process import open_node
from test.ros.peers import (
    collect,
    new_namespace,
    node_command,
    open_peer,
    ros_arguments,
    running,
    spin_until,
)
from test.support import ROOT


def make_stack(name, node, x=0.0, **options):
    return import_module(f"test.ros.bridge.{name}_robot").Stack(node, x, **options)


def robot(kind, namespace, x=0.0, domain_id=""):
    command = [sys.executable, "-m", "test.ros.bridge.depot", kind, str(x), str(domain_id)]
    return running([*command, *ros_arguments(namespace)], cwd=ROOT)


def bridge(kind, namespace, stack_namespace, **parameters):
    parameters |= {"stack": kind, "stack_namespace": stack_namespace}
    # A busy machine may starve a stand-in for longer than the default.
    return running(node_command("bridge", namespace, pose_timeout_s=30, **parameters))


class Desk:
    def __init__(self, node):
        self.node, self._count = node, 0
        self.events = collect(node, topics.VEHICLE_EVENTS)
        self.poses = collect(node, topics.ODOM.of("cab"))
        self._goals = topics.GOAL.of("cab").advertise(node)

    def command(self, *goals):
        self._count += 1
        self.events.clear()
        command = Command("cab", 1, self._count, goals)
        self._goals.publish(messages.to_command(messages.to_header(0, "map"), command))

    def until(self, is_done):
        spin_until(self.node, is_done)

    def hear(self, kind: EventKind):
        """The next such event under the latest command."""

        def found():
            return [e for e in self.events if (e.kind, e.command_id) == (kind, self._count)]

        self.until(found)
        event = found()[0]
        del self.events[: self.events.index(event) + 1]
        return messages.from_event(event, 0)


@contextmanager
def desk_and_bridge(kind, **parameters):
    """The stack belongs in the desk's own namespace."""
    namespace = new_namespace()
    with (
        open_peer(namespace) as node,
        bridge(kind, f"{namespace}/cab", namespace, **parameters) as process,
    ):
        yield Desk(node), process


if __name__ == "__main__":
    kind, x, domain_id, *arguments = sys.argv[1:]
    domain = int(domain_id) if domain_id else None
    with stop_signals() as stop, open_node("stack", arguments, domain) as node:
        stack = make_stack(kind, node, float(x))
        while not stop.is_set():
            node.executor.spin_once(timeout_sec=0.1)
