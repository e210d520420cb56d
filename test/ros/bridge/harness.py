"""Starts stacks and bridges, and plays the dispatcher to one of them.

Run as a program, with a robot's kind, place and domain, it is that robot.
"""

import sys
from contextlib import contextmanager
from importlib import import_module

from amod_dispatch.program import stop_signals
from amod_dispatch.protocol import Command, EventKind
from amod_dispatch.ros import process, topics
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
    command = [sys.executable, "-m", "test.ros.bridge.harness", kind, str(x), str(domain_id)]
    return running([*command, *ros_arguments(namespace)], cwd=ROOT)


def bridge(kind, namespace, stack_namespace, **parameters):
    parameters |= {"stack": kind, "stack_namespace": stack_namespace}
    # A busy machine may starve a stand-in for longer than the default.
    return running(node_command("bridge", namespace, pose_timeout_s=30, **parameters))


class StubDispatcher:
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

    def wait_for(self, kind: EventKind):
        """Waits for the next event of this kind under the latest command, and returns it."""

        def found():
            return [e for e in self.events if (e.kind, e.command_id) == (kind, self._count)]

        self.until(found)
        event = found()[0]
        del self.events[: self.events.index(event) + 1]
        return messages.from_event(event, 0)


@contextmanager
def stub_and_bridge(kind, **parameters):
    """Starts a bridge under a stub dispatcher, whose own namespace is to hold the stack."""
    namespace = new_namespace()
    with (
        open_peer(namespace) as node,
        bridge(kind, f"{namespace}/cab", namespace, **parameters) as child,
    ):
        yield StubDispatcher(node), child


if __name__ == "__main__":
    kind, x, domain_id, *arguments = sys.argv[1:]
    domain = int(domain_id) if domain_id else None
    with stop_signals() as stop, open_node("stack", arguments, domain) as node:
        stack = make_stack(kind, node, float(x))
        process.spin_until(node, stop.is_set)
