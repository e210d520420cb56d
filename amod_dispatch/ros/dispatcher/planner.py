"""Runs the policy on its own thread, so that messages are handled while it solves."""

from collections.abc import Callable
from concurrent.futures import Future
from threading import Lock, Thread

from rclpy.node import Node

from amod_dispatch.policies.interface import Plan, Snapshot

Result = Future[Plan | None]


class BackgroundPlanner:
    def __init__(self, node: Node, on_result: Callable[[Snapshot, Result], None]) -> None:
        """Has the node's executor call `on_result` with each finished plan, like any callback."""
        self._on_result = on_result
        self._wake = node.create_guard_condition(self._deliver)
        self._wake_lock, self._is_open = Lock(), True
        self._thread: Thread | None = None
        self._wanted: tuple[Snapshot, Result] | None = None
        self._result: Result | None = None

    @property
    def is_busy(self) -> bool:
        """Whether the policy is still solving. Even an abandoned solve runs to its end."""
        return self._result is not None and not self._result.done()

    @property
    def is_result_awaited(self) -> bool:
        return self._wanted is not None

    def start(self, snapshot: Snapshot, solve: Callable[[Snapshot], Plan | None]) -> None:
        self._result = result = Result()
        self._wanted = snapshot, result

        def work() -> None:
            try:
                result.set_result(solve(snapshot))
            except Exception as error:
                result.set_exception(error)
            with self._wake_lock:
                if self._is_open:
                    self._wake.trigger()

        # A daemon, so that a solver that hangs cannot keep the process alive.
        self._thread = Thread(target=work, name="planner", daemon=True)
        self._thread.start()

    def abandon(self) -> None:
        self._wanted = None

    def close(self, timeout_s: float = 3.0) -> None:
        with self._wake_lock:
            self._is_open = False
        if self._thread:
            self._thread.join(timeout_s)

    def _deliver(self) -> None:
        if self._wanted and self._wanted[1].done():
            wanted, self._wanted = self._wanted, None
            self._on_result(*wanted)
