"""Real nodes to test against, each test in a namespace of its own."""

import subprocess
import sys
import threading
import time
import uuid
from contextlib import contextmanager, suppress

from amod_dispatch.ros.process import open_node

PATIENCE_S = 180
UNHURRIED = {"plan_deadline_s": 3600, "silence_timeout_s": 86_400, "stall_timeout_s": 86_400}
"""For a dispatcher on a fast simulated clock, whose usual limits would last milliseconds."""


def new_namespace():
    return f"/test_{uuid.uuid4().hex}"


def ros_arguments(namespace, **parameters):
    assignments = [("-p", f"{name}:={value}") for name, value in parameters.items()]
    remaps = [("-r", f"__ns:={namespace}"), ("-r", "/clock:=clock")]
    return ["--ros-args", *(part for pair in remaps + assignments for part in pair)]


def node_command(name, namespace, **parameters):
    code = f"from amod_dispatch.ros.executables import {name}; raise SystemExit({name}())"
    return [sys.executable, "-c", code, *ros_arguments(namespace, **parameters)]


def light_command(name, *arguments):
    """The command for an executable that cannot import the optional libraries. Run it in ROOT."""
    return [sys.executable, "-m", "test.ros.light", name, *arguments]


@contextmanager
def running(command, **options):
    """Runs a process, and ends it gently: Fast DDS can crash on a killed peer's shared memory."""
    with subprocess.Popen(command, text=True, **options) as process:
        try:
            yield process
        finally:
            process.terminate()
            with suppress(subprocess.TimeoutExpired):
                process.wait(PATIENCE_S)
            process.kill()


def own_lines(stderr, program):
    """The program's own error lines. DDS and rcl write their own lines to the same stream."""
    assert "Traceback" not in stderr
    return [line for line in stderr.splitlines() if line.startswith(f"{program}: ")]


def open_peer(namespace):
    return open_node("peer", ros_arguments(namespace))


def collect(node, topic):
    messages = []
    topic.subscribe(node, messages.append)
    return messages


def spin_until(node, is_done, meanwhile=lambda: None):
    deadline = time.monotonic() + PATIENCE_S
    due = 0
    while not is_done():
        assert time.monotonic() < deadline, "timed out"
        if time.monotonic() > due:
            meanwhile()
            due = time.monotonic() + 0.1
        node.executor.spin_once(timeout_sec=0.05)


@contextmanager
def spinning(node):
    """Serves the node from another thread."""
    stop = threading.Event()

    def spin():
        while not stop.is_set():
            node.executor.spin_once(timeout_sec=0.05)

    thread = threading.Thread(target=spin)
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()


def call(node, kind, name, **fields):
    client = node.create_client(kind, name)
    spin_until(node, client.service_is_ready)
    answer = client.call_async(kind.Request(**fields))
    spin_until(node, answer.done)
    return answer.result()
