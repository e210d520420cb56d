"""The entry points of the ROS executables. Each imports only what its own node needs."""

from collections.abc import Callable
from threading import Event
from typing import Any

from amod_dispatch.program import exit_status, stop_signals
from amod_dispatch.settings import Settings


def dispatcher() -> int:
    return _until_stopped("dispatcher", serve_dispatcher)


def simulator() -> int:
    from amod_dispatch.ros.simulator.node import simulate

    return exit_status("simulator", simulate)


def bridge() -> int:
    from amod_dispatch.ros.bridge.node import serve

    return _until_stopped("bridge", serve)


def serve_dispatcher(stop: Event) -> int:
    """Runs the dispatcher node. Fault injection is loaded only if the settings ask for it."""
    from amod_dispatch.ros.dispatcher.node import serve
    from amod_dispatch.service.service import Service

    def service_class(settings: Settings, logger: Any) -> type[Service]:
        if not (settings.solver_failure_share or settings.crash_share):
            return Service
        from amod_dispatch.runs.faulty_service import FaultyService

        logger.warning("Injecting faults, since solver_failure_share or crash_share is set")
        return FaultyService

    return serve(stop, service_class)


def _until_stopped(program: str, serve: Callable[[Event], int]) -> int:
    with stop_signals() as stop:
        return exit_status(program, lambda: serve(stop))
