"""Watches whether a stack's lifecycle nodes are active."""

import time
from collections.abc import Iterable
from typing import Any

from lifecycle_msgs.msg import State
from lifecycle_msgs.srv import GetState
from rclpy.node import Node

from amod_dispatch.ros.timers import steady_timer

_PERIOD_S = 0.5
_ANSWER_S = 3.0


class LifecycleWatch:
    """It asks each node in turn, as a node's announcements are missed by whoever starts later."""

    def __init__(self, node: Node, names: Iterable[str]) -> None:
        """The `names` are full ones. A node that is not running is left out."""
        self._clients = {name: node.create_client(GetState, f"{name}/get_state") for name in names}
        self._questions: dict[str, tuple[Any, float]] = {}
        self._is_active: dict[str, bool] = {}
        steady_timer(node, _PERIOD_S, self._ask)

    def inactive(self) -> list[str]:
        self._read_answers()
        return [name for name in self._clients if not self._is_active.get(name, True)]

    def _read_answers(self) -> None:
        for name, (answer, _) in self._questions.items():
            if answer.done():
                self._is_active[name] = (
                    answer.result().current_state.id == State.PRIMARY_STATE_ACTIVE
                )

    def _ask(self) -> None:
        now_s = time.monotonic()
        self._read_answers()
        for name, client in self._clients.items():
            if name in self._questions:
                answer, asked_s = self._questions[name]
                if not answer.done() and now_s - asked_s < _ANSWER_S:
                    continue
                client.remove_pending_request(answer)
                del self._questions[name]
            if client.service_is_ready():
                self._questions[name] = client.call_async(GetState.Request()), now_s
            else:
                self._is_active.pop(name, None)
