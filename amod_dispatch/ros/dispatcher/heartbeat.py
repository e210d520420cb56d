"""Keeps two dispatchers from commanding one fleet."""

import time
from threading import Event

from rclpy.node import Node

import amod_dispatch.msg as msg
from amod_dispatch.errors import InputError
from amod_dispatch.ros.timers import steady_timer
from amod_dispatch.ros.topics import HEARTBEAT
from amod_dispatch.service.service import Service

_PERIOD_S = 0.2
_LISTEN_S = 1.5


class Heartbeat:
    def __init__(self, node: Node) -> None:
        """Starts to listen. Slow preparations can be made while it does."""
        self._node = node
        self._listened_s = time.monotonic() + _LISTEN_S
        self._started_ns = time.time_ns()
        self._is_beating = False
        self._rival_epoch = 0
        HEARTBEAT.subscribe(node, self._hear)

    def finish_listening(self, stop: Event) -> None:
        until_s = max(self._listened_s, time.monotonic() + 2 * _PERIOD_S)
        while not stop.is_set() and (left_s := until_s - time.monotonic()) > 0:
            self._node.executor.spin_once(timeout_sec=left_s)

    def start(self, service: Service) -> None:
        publisher = HEARTBEAT.advertise(self._node)

        def beat() -> None:
            # A younger rival that went unheard for a while has won the vehicles over.
            dispatcher = service.dispatcher
            dispatcher.outrank(self._rival_epoch)
            publisher.publish(msg.Heartbeat(started_ns=self._started_ns, epoch=dispatcher.epoch))

        self._is_beating = True
        steady_timer(self._node, _PERIOD_S, beat)

    def _hear(self, beat: msg.Heartbeat) -> None:
        if beat.started_ns == self._started_ns:
            return
        if not self._is_beating or beat.started_ns < self._started_ns:
            raise InputError(
                f"another dispatcher is already running in {self._node.get_namespace()}; stop it, "
                "or use another namespace or ROS_DOMAIN_ID"
            )
        self._rival_epoch = max(self._rival_epoch, beat.epoch)
