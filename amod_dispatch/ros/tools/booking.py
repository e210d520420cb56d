"""Books or cancels one ride, and follows it to its end."""

import time
from typing import Any

from rclpy.node import Node

import amod_dispatch.msg as msg
from amod_dispatch.errors import InputError, RunError
from amod_dispatch.protocol import Cancellation, Request, RideState, RideStatus
from amod_dispatch.ros import topics
from amod_dispatch.ros.convert import fleet_messages, messages
from amod_dispatch.ros.process import spin_until
from amod_dispatch.ros.timers import steady_timer
from amod_dispatch.ros.tools.session import has_dispatcher, printable
from amod_dispatch.srv import GetRides

_REPEAT_S = 0.5
_POLL_S = 2.0


class Booking:
    def __init__(self, node: Node, request: Request | Cancellation) -> None:
        self._node = node
        self._request = request
        self._began_s = time.monotonic()
        self._status: RideStatus | None = None
        self._has_dispatcher = True
        self._requests = topics.REQUESTS.advertise(node)
        self._is_forgotten = False
        self._rides = node.create_client(GetRides, "get_rides")
        topics.RIDE_STATUS.without_history().subscribe(node, self._on_status)
        steady_timer(node, _POLL_S, self._poll)
        steady_timer(node, _REPEAT_S, self._repeat)

    def follow(self, timeout_s: float, to_the_end: bool) -> int:
        """Prints the ride's progress, and returns an exit status. `timeout_s` is for booking."""
        if not spin_until(self._node, lambda: self._status is not None, timeout_s):
            raise RunError(
                f"the dispatcher has not answered in {timeout_s:g} s, though it may yet book "
                f"{self._request.ride_id}; try amod doctor"
            )
        while to_the_end and self._status and not self._status.state.is_final:
            if self._is_forgotten:
                raise RunError(f"the dispatcher no longer knows {printable(self._request.ride_id)}")
            self._node.executor.spin_once(timeout_sec=0.1)
        assert self._status
        state = self._status.state
        if state is RideState.REFUSED:
            raise InputError(f"the request was refused: {printable(self._status.reason)}")
        is_cancelling = isinstance(self._request, Cancellation)
        wanted = RideState.CANCELLED if is_cancelling else RideState.COMPLETED
        return int(state.is_final and state is not wanted)

    def _repeat(self) -> None:
        # A ride that is being cancelled changes anyway, so no status proves that this arrived.
        if self._status is None or isinstance(self._request, Cancellation):
            self._requests.publish(messages.to_request(self._request, frame=""))
        had_dispatcher, self._has_dispatcher = self._has_dispatcher, has_dispatcher(self._node)
        if had_dispatcher and not self._has_dispatcher:
            self._print("the dispatcher has gone; waiting for it to come back")

    def _poll(self) -> None:
        """Asks for the ride's status, since one can be missed while a dispatcher restarts."""
        if self._status and self._rides.service_is_ready():
            answer = self._rides.call_async(GetRides.Request(ride_ids=[self._request.ride_id]))
            answer.add_done_callback(self._on_answer)

    def _on_answer(self, answer: Any) -> None:
        rides = answer.result().rides
        self._is_forgotten = not rides.ride_id
        for status in fleet_messages.from_fleet_statuses(rides):
            self._show(status, messages.from_stamp(rides.header.stamp))

    def _on_status(self, message: msg.RideStatus) -> None:
        if message.ride_id == self._request.ride_id:
            now_s = messages.from_stamp(message.header.stamp)
            self._show(messages.from_status(message), now_s)

    def _show(self, status: RideStatus, now_s: float) -> None:
        if self._status and status.revision <= self._status.revision:
            return
        self._status, notes = status, [status.vehicle_id]
        if status.expected_pickup_s:
            in_s = status.expected_pickup_s - now_s
            notes.append(f"expected in {max(in_s, 0):.0f} s")
        if status.handoffs:
            notes.append(f"after {status.handoffs} handoff(s)")
        self._print(f"{status.state.name:<10} {', '.join(filter(None, [*notes, status.reason]))}")

    def _print(self, text: str) -> None:
        print(f"{time.monotonic() - self._began_s:6.0f} s  {printable(text)}".rstrip(), flush=True)
