"""Watches whether a stack's lifecycle nodes are active."""

import time
from collections.abc import Iterable
from functools import partial
from typing import Any

from lifecycle_msgs.msg import State
from lifecycle_msgs.srv import GetState
from rclpy.node import Node

from amod_dispatch.ros.timers import steady_timer

_PERIOD_S = 0.5
_RESPONSE_TIMEOUT_S = 3.0


class LifecycleWatch:
    """Polls lifecycle nodes' states, since a subscriber that starts late misses their events."""

    def __init__(self, node: Node, names: Iterable[str]) -> None:
        """Starts to poll the lifecycle nodes that have these full names."""
        self._clients = {name: node.create_client(GetState, f"{name}/get_state") for name in names}
        self._requests: dict[str, tuple[Any, float]] = {}
        self._is_active: dict[str, bool] = {}
        steady_timer(node, _PERIOD_S, self._poll)

    def inactive(self) -> list[str]:
        """The names of the watched lifecycle nodes that are running, and are not active."""
        return [name for name in self._clients if not self._is_active.get(name, True)]

    def _poll(self) -> None:
        now_s = time.monotonic()
        for name, client in self._clients.items():
            if name in self._requests:
                answer, asked_s = self._requests[name]
                if not answer.done() and now_s - asked_s < _RESPONSE_TIMEOUT_S:
                    continue
                client.remove_pending_request(answer)
                del self._requests[name]
            if client.service_is_ready():
                answer = client.call_async(GetState.Request())
                answer.add_done_callback(partial(self._on_state, name))
                self._requests[name] = answer, now_s
            else:
                self._is_active.pop(name, None)

    def _on_state(self, name: str, answer: Any) -> None:
        self._is_active[name] = answer.result().current_state.id == State.PRIMARY_STATE_ACTIVE
