"""Runs the policy on its own thread, so that messages are heard while it solves."""

from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor

from rclpy.node import Node

from amod_dispatch.policies.interface import Plan, Policy, Snapshot


class BackgroundPlanner:
    def __init__(
        self, node: Node, policy: Policy, on_plan: Callable[[Snapshot, Plan], None]
    ) -> None:
        """`on_plan` is called by the node's executor, like any other callback."""
        self._policy = policy
        self._on_plan = on_plan
        self._thread = ThreadPoolExecutor(max_workers=1, thread_name_prefix="planner")
        self._wake = node.create_guard_condition(self._deliver)
        self._job: tuple[Snapshot, Future[Plan]] | None = None

    @property
    def is_busy(self) -> bool:
        return self._job is not None

    def start(self, snapshot: Snapshot) -> None:
        future = self._thread.submit(self._policy.plan, snapshot)
        self._job = snapshot, future
        future.add_done_callback(lambda _: self._wake.trigger())

    def close(self) -> None:
        self._thread.shutdown()

    def _deliver(self) -> None:
        if self._job and self._job[1].done():
            (snapshot, future), self._job = self._job, None
            self._on_plan(snapshot, future.result())
