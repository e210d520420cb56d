"""Runs the simulator node in this process, and the dispatcher node in a child.

The child is this module, run as a program.
"""

import os
import re
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Thread

from amod_dispatch.errors import InputError, RunError, exit_status
from amod_dispatch.ros.dispatcher_node import serve
from amod_dispatch.ros.process import local_discovery, open_node
from amod_dispatch.ros.simulator_node import SimulatorNode
from amod_dispatch.runs.console import follow, stop_signals
from amod_dispatch.runs.run import Run
from amod_dispatch.scenario.file import write_scenario
from amod_dispatch.scenario.scenario import Scenario

_GRACE_S = 5.0


def run_demo(scenario: Scenario, namespace: str) -> int:
    namespace = "/" + namespace.strip("/")
    if not re.fullmatch(r"/|(/[A-Za-z_]\w{0,63})+", namespace, re.ASCII):
        raise InputError(f"--namespace: {namespace!r} is not a ROS namespace")
    run = Run(scenario)
    # Bad input is refused here, once, rather than by the child.
    scenario.make_policy()
    os.environ.update(local_discovery())
    arguments = ["--ros-args", "-r", f"__ns:={namespace}", "-r", "/clock:=clock"]
    with open_node("simulator", arguments) as node:
        simulator = SimulatorNode(node, run)
        with _dispatcher_process(scenario, arguments) as dispatcher:
            return follow(run, _while_alive(dispatcher, simulator.steps()))


@contextmanager
def _dispatcher_process(
    scenario: Scenario, arguments: list[str]
) -> Iterator[subprocess.Popen[bytes]]:
    with TemporaryDirectory() as folder:
        path = Path(folder, "scenario.yaml")
        write_scenario(path, scenario.for_dispatcher().with_absolute_paths().plain())
        parameters = ["-p", f"scenario:={path}", "-p", "use_sim_time:=true", "-p", "journal:=off"]
        command = [sys.executable, "-m", __name__, *arguments, *parameters]
        # In its own session it misses Ctrl-C, and so outlives the simulator's last message.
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
    """The pipe on standard input closes however the parent ends, even by SIGKILL."""
    with stop_signals() as stop:

        def watch_parent() -> None:
            os.read(sys.stdin.fileno(), 1)
            stop.set()

        Thread(target=watch_parent, daemon=True).start()
        return exit_status("dispatcher", lambda: serve(stop))


if __name__ == "__main__":
    sys.exit(_serve_while_parent_lives())
