"""Keeps two dispatchers from commanding one fleet."""

import time
from threading import Event

from rclpy.node import Node

import amod_dispatch.msg as msg
from amod_dispatch.errors import InputError
from amod_dispatch.ros.process import spin_until
from amod_dispatch.ros.timers import steady_timer
from amod_dispatch.ros.topics import HEARTBEAT
from amod_dispatch.service.service import Service

_PERIOD_S = 0.2
_STARTUP_WAIT_S = 1.5


class Heartbeat:
    def __init__(self, node: Node) -> None:
        """Subscribes to other dispatchers' heartbeats, which can arrive while the node starts."""
        self._node = node
        self._wait_until_s = time.monotonic() + _STARTUP_WAIT_S
        self._started_ns = time.time_ns()
        self._is_beating = False
        self._rival_epoch = 0
        HEARTBEAT.subscribe(node, self._on_heartbeat)

    def wait_for_rivals(self, stop: Event) -> None:
        """Waits a moment for other dispatchers' heartbeats, and raises InputError if one comes."""
        wait_s = max(self._wait_until_s - time.monotonic(), 2 * _PERIOD_S)
        spin_until(self._node, stop.is_set, wait_s)

    def start(self, service: Service) -> None:
        publisher = HEARTBEAT.advertise(self._node)

        def beat() -> None:
            # Vehicles obey the highest epoch, which a dispatcher that started later may have.
            dispatcher = service.dispatcher
            dispatcher.raise_epoch_above(self._rival_epoch)
            publisher.publish(msg.Heartbeat(started_ns=self._started_ns, epoch=dispatcher.epoch))

        self._is_beating = True
        steady_timer(self._node, _PERIOD_S, beat)

    def _on_heartbeat(self, beat: msg.Heartbeat) -> None:
        if beat.started_ns == self._started_ns:
            return
        if not self._is_beating or beat.started_ns < self._started_ns:
            raise InputError(
                f"another dispatcher is already running in {self._node.get_namespace()}; stop it, "
                "or use another namespace or ROS_DOMAIN_ID"
            )
        self._rival_epoch = max(self._rival_epoch, beat.epoch)
