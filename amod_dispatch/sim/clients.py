"""The simulated riders' apps, which book, ask again if unanswered, and sometimes misbehave."""

import math
from collections.abc import Iterable
from functools import partial

import numpy as np

from amod_dispatch.demand.trips import Trips
from amod_dispatch.protocol import COMPLETED, Cancellation, Request, RideStatus
from amod_dispatch.record.recorder import Rider
from amod_dispatch.settings import Settings
from amod_dispatch.sim.world import World

_UNANSWERED_TICKS, _QUIET_TICKS = 3, 20
_LATEST_CANCELLATION_S = 600.0
_FLOOD = 200


class Clients:
    def __init__(self, trips: Trips, world: World, settings: Settings) -> None:
        self._trips = trips
        self._world = world
        self._settings = settings
        self._rng = np.random.default_rng([settings.seed, 8])
        self._outgoing: list[Request | Cancellation] = []
        self.pending: dict[str, Request | Cancellation] = {}
        """The latest message sent for each ride whose client has not been told how it ended."""
        self.is_reliable = not (
            settings.message_fault_share or settings.crash_share or settings.time_scale
        )
        self._may_misbehave = bool(
            settings.cancel_share
            or settings.no_show_share
            or settings.no_handoff_share
            or settings.bad_request_share
        )
        self._ask_again_s: dict[str, float] = {}
        self.requested = 0
        """How many of the trips have been requested."""

    def prepare(self, time_s: float) -> None:
        """Creates the riders who book by this time, and queues their requests."""
        riders = self._world.record.riders
        first, last = self.requested, self._trips.time_s.searchsorted(time_s, side="right")
        if last <= first:
            return
        due = self._trips[first:last]
        self.requested += len(due)
        columns = zip(
            due.time_s.tolist(), due.origin.tolist(), due.destination.tolist(), strict=True
        )
        for number, (asked_s, (x0, y0), (x1, y1)) in enumerate(columns, first):
            request = Request(f"r{number}", asked_s, (x0, y0), (x1, y1))
            rider = (
                self._draw_rider(request) if self._may_misbehave else Rider(request, request.origin)
            )
            if due.source_id is not None:
                rider.source_id = due.source_id[number - first]
            riders[request.ride_id] = rider
            self._send(rider.request)

    def messages(self) -> list[Request | Cancellation]:
        now_s = self._world.queue.now_s
        for ride_id in [ride_id for ride_id, due_s in self._ask_again_s.items() if due_s <= now_s]:
            self._send(self.pending[ride_id])
        messages, self._outgoing = self._outgoing, []
        return messages

    def handle_statuses(self, statuses: Iterable[RideStatus]) -> None:
        """Passes statuses to the riders. One who is told that their ride is off goes away."""
        record = self._world.record
        for status in statuses:
            rider = record.riders.get(status.ride_id)
            # The refusal of another request with the same id is not about this rider.
            if not rider or (rider.is_acknowledged and not status.revision):
                continue
            rider.is_acknowledged = True
            if not rider.told and (status.reason or status.state > COMPLETED):
                record.notices.append((self._world.queue.now_s, status))
            if status.state.is_final:
                if status.state not in rider.told:
                    rider.told += (status.state,)
                self.pending.pop(status.ride_id, None)
                self._ask_again_s.pop(status.ride_id, None)
                if status.state is not COMPLETED:
                    record.end(rider, status.state.name.lower())
            elif not self.is_reliable and isinstance(self.pending.get(status.ride_id), Request):
                self._remind(status.ride_id, _QUIET_TICKS)

    def _draw_rider(self, request: Request) -> Rider:
        settings = self._settings
        cancels, stays_away, refuses, sends_bad_requests = self._rng.random(4).tolist()
        if refuses < settings.no_handoff_share:
            request = request._replace(no_handoff=True)
        is_absent = stays_away < settings.no_show_share
        rider = Rider(request, None if is_absent else request.origin, is_absent=is_absent)
        for draw, share, action in (
            (cancels, settings.cancel_share, self._cancel),
            (sends_bad_requests, settings.bad_request_share, self._send_bad_requests),
        ):
            if draw < share:
                when_s = request.time_s + self._rng.uniform(0, _LATEST_CANCELLATION_S)
                self._world.queue.at(max(when_s, self._world.queue.now_s), partial(action, rider))
        return rider

    def _cancel(self, rider: Rider) -> None:
        if rider.status == "open" and rider.request.ride_id in self.pending:
            rider.standing_at, rider.has_cancelled = None, True
            self._send(Cancellation(rider.request.ride_id))

    def _send_bad_requests(self, rider: Rider) -> None:
        """Sends requests that have no rider behind them, and that the dispatcher must refuse."""
        real = rider.request
        bad = real._replace(ride_id=f"bad-{real.ride_id}", origin=(math.nan, 0.0))
        choices = [
            [bad],
            [bad._replace(origin=(1e6 if self._settings.service_area else 1e9, 0.0))],
            [real._replace(ride_id="x" * 100_000)],
            [real._replace(max_wait_s=1.0)] * (rider.is_acknowledged and rider.status == "open"),
            [bad] * _FLOOD,
        ]
        self._outgoing += choices[self._rng.integers(len(choices))]

    def _send(self, message: Request | Cancellation) -> None:
        self._outgoing.append(message)
        self.pending[message.ride_id] = message
        if not self.is_reliable:
            self._remind(message.ride_id, _UNANSWERED_TICKS)

    def _remind(self, ride_id: str, ticks: int) -> None:
        self._ask_again_s[ride_id] = self._world.queue.now_s + ticks * self._settings.tick_s
