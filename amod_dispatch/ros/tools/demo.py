"""Runs the simulator node in this process, and the dispatcher node in a child.

The child is this module, run as a program.
"""

import os
import subprocess
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Thread

from amod_dispatch.errors import RunError
from amod_dispatch.program import exit_status, stop_signals
from amod_dispatch.ros.executables import serve_dispatcher
from amod_dispatch.ros.process import local_discovery, open_node
from amod_dispatch.ros.simulator.node import SimulatorNode
from amod_dispatch.ros.tools.watch import live_page, relay
from amod_dispatch.runs.console import follow
from amod_dispatch.runs.run import Run
from amod_dispatch.scenario.file import write_scenario
from amod_dispatch.scenario.scenario import Scenario

_GRACE_S = 5.0
_BAD_INPUT_STATUS = 2
_WATCHED_TICK_S = 0.2
"""The least wall time for a tick while the live page is served, so that the eye can follow."""


def run_demo(scenario: Scenario, namespace: str, page: tuple[str, int | None] | None = None) -> int:
    """Runs a scenario over ROS. With `page`, a host and a port, it serves the live page too."""
    run = Run(scenario)
    os.environ.update(local_discovery())
    arguments = ["--ros-args", "-r", f"__ns:={namespace}", "-r", "/clock:=clock"]
    with open_node("simulator", arguments) as node, ExitStack() as stack:
        simulator = SimulatorNode(node, run)
        if page:
            relay(node, namespace, stack.enter_context(live_page(*page)))
        dispatcher = stack.enter_context(_dispatcher_process(scenario, arguments))
        # Only the child makes the policy. If it refuses its input, it has said why.
        for _ in simulator.connect():
            if dispatcher.poll() == _BAD_INPUT_STATUS:
                return _BAD_INPUT_STATUS
            if dispatcher.returncode is not None:
                break
        steps = simulator.steps(_WATCHED_TICK_S if page else 0.0)
        return follow(run, _while_alive(dispatcher, steps))


@contextmanager
def _dispatcher_process(
    scenario: Scenario, arguments: list[str]
) -> Iterator[subprocess.Popen[bytes]]:
    with TemporaryDirectory() as folder:
        path = Path(folder, "scenario.yaml")
        write_scenario(path, scenario.for_dispatcher().with_absolute_paths().plain())
        parameters = ["-p", f"scenario:={path}", "-p", "use_sim_time:=true", "-p", "journal:=off"]
        command = [sys.executable, "-m", __name__, *arguments, *parameters]
        # In its own session the child misses Ctrl-C, and so outlives the simulator's last message.
        with subprocess.Popen(command, stdin=subprocess.PIPE, start_new_session=True) as child:
            try:
                yield child
            finally:
                child.terminate()
                try:
                    child.wait(_GRACE_S)
                except subprocess.TimeoutExpired:
                    child.kill()


def _while_alive(dispatcher: subprocess.Popen[bytes], steps: Iterator[None]) -> Iterator[None]:
    for step in steps:
        if dispatcher.poll() is not None:
            raise RunError(f"the dispatcher stopped, with status {dispatcher.returncode}")
        yield step


def _serve_while_parent_lives() -> int:
    """Runs the dispatcher until standard input closes, as it does however the parent ends."""
    with stop_signals() as stop:

        def watch_parent() -> None:
            os.read(sys.stdin.fileno(), 1)
            stop.set()

        Thread(target=watch_parent, daemon=True).start()
        return exit_status("amod", lambda: serve_dispatcher(stop))


if __name__ == "__main__":
    sys.exit(_serve_while_parent_lives())
