"""The dispatcher: reports in, a snapshot out, a plan in, commands out."""

import math

import numpy as np

from amod_dispatch.arrays import Bools
from amod_dispatch.city.travel import StreetGrid
from amod_dispatch.dispatch.commands import Commander
from amod_dispatch.dispatch.ledger import Ledger
from amod_dispatch.dispatch.plans import carry_out, check_plan
from amod_dispatch.dispatch.progress import record_progress
from amod_dispatch.dispatch.protocol import (
    Cancellation,
    Event,
    EventKind,
    Outbox,
    Poses,
    Report,
    Request,
    RideState,
    RideStatus,
)
from amod_dispatch.dispatch.rides import Ride
from amod_dispatch.dispatch.snapshots import Observer
from amod_dispatch.dispatch.transfers import protect_transfers
from amod_dispatch.dispatch.vehicles import Vehicle
from amod_dispatch.policies.interface import Plan, Snapshot
from amod_dispatch.settings import Settings
from amod_dispatch.values import DAY_S

_REMEMBER_ENDED_RIDES_S = DAY_S


class Dispatcher:
    """Its caller supplies the time, runs the policy and delivers the outbox.

    Reports may keep coming between `snapshot` and `apply`.
    """

    def __init__(self, settings: Settings, travel: StreetGrid, epoch: int = 1) -> None:
        self._settings = settings
        self._travel = travel
        self.ledger = Ledger()
        self._observer = Observer(self.ledger, travel, settings)
        self._commander = Commander(self.ledger, epoch, repeat_s=settings.tick_s)
        self._resting_until_s: dict[Vehicle, float] = {}
        self._refusals: list[RideStatus] = []

    def hear(self, report: Report) -> None:
        for request in report.requests:
            self.hear_request(request, report.now_s)
        self.hear_poses(report.poses, report.now_s)
        for event in report.events:
            self.hear_event(event)

    def hear_request(self, request: Request | Cancellation, now_s: float) -> None:
        ride = self.ledger.find(request.ride_id)
        if isinstance(request, Cancellation):
            self._cancel(request, ride, now_s)
        elif ride and ride.request == request._replace(time_s=ride.request.time_s):
            self.ledger.changed_rides[ride] = None
        elif ride:
            self.refuse(request, "this id belongs to a different ride")
        elif not request.ride_id:
            self.refuse(request, "the ride needs an id")
        elif not all(map(math.isfinite, (*request.origin, *request.destination))):
            self.refuse(request, "the origin or the destination is not a finite position")
        else:
            self.ledger.open(request)

    def refuse(self, request: Request | Cancellation, reason: str) -> None:
        self._refusals.append(RideStatus(request.ride_id, 0, RideState.REFUSED, reason=reason))

    def hear_poses(self, poses: Poses, now_s: float) -> None:
        """A pose that is not finite counts as silence."""
        if not (finite := np.all(np.isfinite(poses.position), axis=1)).all():
            poses = poses.only(finite)
        for vehicle in self.ledger.fleet.hear(poses, now_s):
            self.ledger.touch(vehicle)

    def hear_event(self, event: Event) -> None:
        fleet = self.ledger.fleet
        vehicle = fleet.by_id.get(event.vehicle_id)
        if vehicle is None:
            return
        match event.kind:
            case EventKind.ACCEPTED:
                self._commander.answer(vehicle, event)
            case EventKind.REFUSED:
                if self._commander.answer(vehicle, event):
                    self._resting_until_s[vehicle] = event.time_s + self._settings.silence_timeout_s
                    self._relieve(vehicle, event.time_s, f"{vehicle.id} refused the ride")
            case EventKind.IN_SERVICE | EventKind.OUT_OF_SERVICE:
                fleet.in_service[vehicle.index] = event.kind is EventKind.IN_SERVICE
            case EventKind.FAILED:
                fleet.in_service[vehicle.index] = False
                reason = f"{vehicle.id} has broken down"
                self._relieve(vehicle, event.time_s, reason)
                if vehicle.ride:
                    stranded_at = fleet.position_of(vehicle)
                    self.ledger.set_down(vehicle.ride, stranded_at, event.time_s, reason)
            case _:
                record_progress(self.ledger, vehicle, event)

    def snapshot(self, now_s: float, time_of_day_s: float) -> Snapshot:
        self._expire_rides(now_s)
        available = self._available(now_s)
        for index in np.flatnonzero(~available).tolist():
            vehicle = self.ledger.fleet.vehicles[index]
            if vehicle.next_ride:
                self.ledger.unassign(vehicle.next_ride, f"{vehicle.id} is no longer available")
        return self._observer.snapshot(now_s, time_of_day_s, available)

    def apply(self, snapshot: Snapshot, plan: Plan) -> None:
        """Carries out a plan made for the latest snapshot."""
        check_plan(snapshot, plan)
        plan = protect_transfers(snapshot, plan, self._travel, self._settings)
        stop_time_s, is_stale = self._settings.stop_time_s, self._observer.has_changed
        carry_out(self.ledger, snapshot, plan, self._travel, stop_time_s, is_stale)

    def outbox(self, now_s: float) -> Outbox:
        """What has become due since the last call."""
        ledger = self.ledger
        statuses = self._refusals + [ride.status() for ride in ledger.changed_rides]
        outbox = Outbox(self._commander.due(now_s), statuses, ledger.handoff_news)
        self._refusals, ledger.changed_rides, ledger.handoff_news = [], {}, []
        return outbox

    def silent(self, now_s: float) -> Bools:
        return now_s - self.ledger.fleet.heard_s > self._settings.silence_timeout_s

    def _available(self, now_s: float) -> Bools:
        available = self.ledger.fleet.in_service & ~self.silent(now_s)
        for vehicle, until_s in list(self._resting_until_s.items()):
            if now_s < until_s:
                available[vehicle.index] = False
            else:
                del self._resting_until_s[vehicle]
                self._commander.forget(vehicle)
        return available

    def _relieve(self, vehicle: Vehicle, time_s: float, reason: str) -> None:
        """Takes away all of a vehicle's work but the rider on board."""
        if vehicle.next_ride:
            self.ledger.unassign(vehicle.next_ride, reason)
        if vehicle.ride and vehicle.ride.state is RideState.BOARDING:
            self.ledger.abandon_boarding(vehicle.ride, time_s, reason)
        self.ledger.send(vehicle, None)

    def _cancel(self, request: Cancellation, ride: Ride | None, now_s: float) -> None:
        if ride is None:
            self.refuse(request, "there is no such ride to cancel")
        elif ride.state.is_final or ride.state is RideState.RIDING:
            self.ledger.changed_rides[ride] = None
        else:
            self.ledger.close(ride, RideState.CANCELLED, now_s, "cancelled by the client")

    def _expire_rides(self, now_s: float) -> None:
        for ride in list(self.ledger.rides.values()):
            limit_s = ride.request.max_wait_s
            if 0 < limit_s < now_s - ride.since_s and not (ride.leg or ride.carrier):
                reason = f"no vehicle came within {limit_s:g} s"
                self.ledger.close(ride, RideState.EXPIRED, now_s, reason)
        self.ledger.forget_rides_ended_before(now_s - _REMEMBER_ENDED_RIDES_S)
