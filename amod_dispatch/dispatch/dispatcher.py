"""The dispatcher: reports in, a snapshot out, a plan in, commands out."""

from collections.abc import Iterable
from dataclasses import replace
from itertools import islice

import numpy as np

from amod_dispatch.city.site import Site
from amod_dispatch.dispatch.admission import Admission
from amod_dispatch.dispatch.clock import SteadyClock
from amod_dispatch.dispatch.commands import Commander
from amod_dispatch.dispatch.ledger import Ledger
from amod_dispatch.dispatch.overview import FleetOverview, RideOverview
from amod_dispatch.dispatch.plan_checks import validate_plan
from amod_dispatch.dispatch.plans import carry_out, drop_late_pickups, keep_to_site
from amod_dispatch.dispatch.progress import record_progress
from amod_dispatch.dispatch.refusals import Refusals
from amod_dispatch.dispatch.reused_ids import ReusedIds
from amod_dispatch.dispatch.saved_state import Saved, restore, save_controls, save_ride
from amod_dispatch.dispatch.snapshots import SnapshotBuilder
from amod_dispatch.dispatch.speed_estimator import SpeedEstimator
from amod_dispatch.dispatch.supervision import Supervisor
from amod_dispatch.dispatch.transfers import protect_transfers
from amod_dispatch.dispatch.vehicles import Vehicle
from amod_dispatch.errors import InputError
from amod_dispatch.policies.interface import Plan, Snapshot
from amod_dispatch.protocol import (
    ARRIVED,
    NO_GOAL,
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
from amod_dispatch.settings import Settings

_ANSWERS = (EventKind.ACCEPTED, EventKind.REFUSED, EventKind.FAILED)
_SERVICE_CHANGES = (EventKind.IN_SERVICE, EventKind.OUT_OF_SERVICE, EventKind.FAILED)


class Dispatcher:
    """Tracks every ride and vehicle, and turns a policy's plans into commands and statuses.

    Its caller sets the time, runs the policy, keeps the journal and delivers the outbox. Reports
    may keep coming between `snapshot` and `apply`. It corrects the speeds of the site's travel
    model, so that model must not be another run's.
    """

    def __init__(
        self, settings: Settings, site: Site, saved: Saved | None = None, epoch: int = 1
    ) -> None:
        saved = saved or Saved()
        self._settings = settings
        self._site = site
        self._travel = site.travel
        self._clock = SteadyClock(
            max(2 * settings.tick_s, settings.silence_timeout_s / 2), saved.now_s
        )
        self._ledger = Ledger(clock_reset_s=max(settings.silence_timeout_s, 10 * settings.tick_s))
        self._admission = Admission(self._ledger, site, settings)
        self._commander = Commander(
            self._ledger, site, settings, max(epoch, saved.controls.epoch + 1)
        )
        self._supervisor = Supervisor(self._ledger, self._commander, settings)
        self._refusals = Refusals(self._ledger, self._supervisor, site, settings)
        self._reused_ids = ReusedIds(
            self._ledger, self._commander, site.travel, settings.stop_time_s
        )
        self._snapshots = SnapshotBuilder(self._ledger, site.travel, settings)
        self._speeds = SpeedEstimator(site.travel, settings.speed_by_hour)
        self.paused = saved.controls.paused
        self._warnings: list[str] = []
        restore(self._ledger, saved, self._clock.now_s - settings.silence_timeout_s - 1e-3)

    @property
    def now_s(self) -> float:
        """The dispatcher's own time, which never jumps."""
        return self._clock.now_s

    @property
    def clock_s(self) -> float:
        """The time that was last given to `set_time`."""
        return self._clock.now_s - self._clock.offset_s

    @property
    def epoch(self) -> int:
        """The number by which vehicles tell this dispatcher's commands from an earlier one's."""
        return self._commander.epoch

    @property
    def open_rides(self) -> int:
        return len(self._ledger.rides)

    @property
    def waiting_rides(self) -> int:
        return sum(ride.state is RideState.WAITING for ride in self._ledger.rides.values())

    def set_time(self, clock_s: float) -> None:
        if self._clock.advance(clock_s):
            self._ledger.fleet.forget_stamps()
            self._warnings.append("the clock has jumped back")

    def handle_report(self, report: Report) -> None:
        self.set_time(report.now_s)
        for request in report.requests:
            self.handle_request(request)
        self.handle_poses(report.poses)
        for event in report.events:
            self.handle_event(event)

    def handle_request(self, request: Request | Cancellation) -> None:
        if isinstance(request, Cancellation):
            self._admission.cancel(request, self._clock.now_s)
        else:
            time_s = self._believed_s(request.time_s, oldest_s=self._settings.give_up_s)
            if time_s != request.time_s:
                request = request._replace(time_s=time_s)
            self._admission.book(request, self._clock.now_s)

    def refuse_request(self, ride_id: str, reason: str) -> None:
        """Refuses a request that the caller could not pass on, such as one in another frame."""
        self._admission.refuse(ride_id, reason)

    def handle_poses(self, poses: Poses) -> None:
        fleet, known = self._ledger.fleet, len(self._ledger.fleet.vehicles)
        self._warnings += fleet.handle_poses(poses, self._clock.now_s)
        for vehicle in fleet.vehicles[known:]:
            self._ledger.touch(vehicle)

    def handle_event(self, event: Event) -> None:
        ledger, settings, now_s = self._ledger, self._settings, self._clock.now_s
        vehicle = ledger.fleet.by_id.get(event.vehicle_id)
        if vehicle is None:
            self._warnings.append(f"{event.vehicle_id!r:.60} sent an event, but never a pose")
            return
        time_s = self._believed_s(event.time_s, oldest_s=2 * settings.tick_s)
        if self._site.berths and (stop := self._site.stop_by_berth.get(event.goal.position)):
            event = event._replace(goal=event.goal._replace(position=stop))
        event = self._reused_ids.resolve_id(vehicle, event, time_s)
        # A vehicle that waits at a stop repeats its arrival with every answer.
        has_just_arrived = event.kind is ARRIVED and vehicle.is_driving
        record_progress(ledger, vehicle, event, time_s, settings.give_up_s)
        if event.kind not in _ANSWERS:
            if ride := ledger.rides.get(event.goal.ride_id):
                self._speeds.handle_event(ride, event, time_s)
            if has_just_arrived:
                self._supervisor.resume(vehicle, now_s)
        elif self._commander.answer(vehicle, event, now_s):
            if vehicle.unreached and vehicle.unreached.id != event.goal.ride_id:
                vehicle.unreached_s = time_s
            if event.kind is EventKind.REFUSED:
                self._refusals.handle(vehicle, event, now_s)
            elif vehicle.unconfirmed and not vehicle.has_unexpected_rider:
                ledger.confirm(vehicle)
        if event.kind in _SERVICE_CHANGES:
            self._change_service(vehicle, event, time_s)

    def withdraw(self, vehicle_id: str, withdrawn: bool, has_failed: bool = False) -> None:
        """Takes a vehicle out of service for an operator, or puts it back."""
        vehicle = self._vehicle(vehicle_id)
        self._ledger.fleet.withdrawn[vehicle.index] = withdrawn
        if not withdrawn:
            self._ledger.fleet.in_service[vehicle.index] = True
            self._supervisor.return_to_service(vehicle, self._clock.now_s)
        if has_failed:
            self._ledger.strand(vehicle, self._clock.now_s)

    def close_ride(self, ride_id: str, state: RideState, reason: str) -> None:
        """Ends a ride for an operator."""
        ride = self._ledger.rides.get(ride_id)
        if ride is None:
            raise InputError(f"no open ride has the id {ride_id!r:.60}")
        if not state.is_final:
            raise InputError(f"{state.name} is not a final state")
        self._ledger.close(ride, state, self._clock.now_s, reason[:1000] or "closed by an operator")

    def raise_epoch_above(self, epoch: int) -> None:
        """Commands the fleet afresh if it may have been obeying a dispatcher with that epoch."""
        self._commander.raise_epoch_above(epoch)

    def repeat_commands(self) -> None:
        """Puts every vehicle's latest command in the next outbox."""
        self._commander.repeat_all()

    def snapshot(self, time_of_day_s: float, is_weekend: bool | None = None) -> Snapshot:
        now_s = self._clock.now_s
        self._travel.speed_factor = self._speeds.speed_factor(now_s, time_of_day_s)
        self._ledger.forget_rides_ended_before(now_s - self._settings.retention_s)
        available = self._supervisor.review(now_s)
        deferred = self._refusals.deferred(now_s, available)
        snapshot = self._snapshots.snapshot(now_s, time_of_day_s, available, deferred)
        return replace(snapshot, is_weekend=is_weekend)

    def apply(self, snapshot: Snapshot, plan: Plan) -> None:
        """Carries out a plan made for the latest snapshot."""
        stop_time_s, is_stale = self._settings.stop_time_s, self._snapshots.has_changed
        plan = validate_plan(snapshot, plan, self._travel, stop_time_s)
        plan = drop_late_pickups(snapshot, plan, self._travel, stop_time_s)
        plan = snapshot.plan if self.paused else keep_to_site(snapshot, plan, self._site)
        plan = protect_transfers(snapshot, plan, self._travel, self._settings)
        plan = self._refusals.redirect(snapshot, plan)
        carry_out(self._ledger, snapshot, plan, self._travel, stop_time_s, is_stale)

    def statuses(self, ride_ids: Iterable[str]) -> list[RideStatus]:
        """The present status of each of these rides that is open or still remembered."""
        rides = filter(None, map(self._ledger.find, ride_ids))
        statuses = [self._admission.status(ride) for ride in rides]
        return Outbox(statuses=statuses).shifted(-self._clock.offset_s).statuses

    def open_ride_ids(self, start: int = 0, most: int | None = None) -> tuple[list[str], int]:
        """One page of open ride ids, oldest first, and the next page's `start`, or 0 if none."""
        rides = (ride for ride in self._ledger.rides.values() if ride.number >= start)
        page, following = [ride.id for ride in islice(rides, most)], next(rides, None)
        return page, following.number if following else 0

    def alarms(self) -> list[str]:
        """One line for each vehicle that needs a person's help."""
        return self._supervisor.alarms.describe()

    def fleet_overview(self) -> FleetOverview:
        fleet, stalled = self._ledger.fleet, self._supervisor.stalled
        return FleetOverview(
            list(fleet.by_id),
            fleet.position.copy(),
            [v.command.goals[0] if v.command else NO_GOAL for v in fleet.vehicles],
            fleet.heard_s.copy(),
            fleet.on_duty,
            self._supervisor.silent(self.now_s),
            np.array([vehicle in stalled for vehicle in fleet.vehicles], dtype=bool),
            np.array([not vehicle.is_driving for vehicle in fleet.vehicles], dtype=bool),
        )

    def ride_overviews(self, most: int) -> list[RideOverview]:
        """The oldest open rides."""
        return [ride.overview() for ride in islice(self._ledger.rides.values(), most)]

    def unsaved(self) -> Saved:
        """The changes that must be in the journal before the next outbox is sent."""
        controls = save_controls(self._ledger, self._commander.epoch, self.paused)
        rides = [save_ride(self._ledger, ride) for ride in self._ledger.changed_rides]
        return Saved(self._clock.now_s, controls, rides)

    def outbox(self) -> Outbox:
        """The commands, statuses and warnings that have become due since the last call."""
        ledger, admission = self._ledger, self._admission
        statuses = admission.refusals + [admission.status(ride) for ride in ledger.changed_rides]
        commands = self._commander.due(self._clock.now_s)
        outbox = Outbox(commands, statuses, ledger.changed_handoffs, self._warnings)
        admission.refusals, ledger.changed_rides, ledger.changed_handoffs = [], {}, []
        self._warnings = []
        return outbox.shifted(-self._clock.offset_s)

    def _change_service(self, vehicle: Vehicle, event: Event, time_s: float) -> None:
        fleet, in_service = self._ledger.fleet, event.kind is EventKind.IN_SERVICE
        was_in_service = fleet.in_service[vehicle.index]
        (is_current,) = fleet.report_service(
            np.array([vehicle.index]), np.array([in_service]), event.time_s
        )
        if is_current and event.kind is EventKind.FAILED:
            self._ledger.strand(vehicle, time_s)
        elif is_current and in_service:
            self._commander.renew(vehicle)
            if not was_in_service:
                self._supervisor.return_to_service(vehicle, self._clock.now_s)

    def _believed_s(self, stamp_s: float, oldest_s: float) -> float:
        """Converts a stamp to steady time. One from the future or the far past means now."""
        time_s, now_s = stamp_s + self._clock.offset_s, self._clock.now_s
        return time_s if now_s - oldest_s <= time_s <= now_s else now_s

    def _vehicle(self, vehicle_id: str) -> Vehicle:
        if vehicle_id not in self._ledger.fleet.by_id:
            raise InputError(f"no vehicle has the id {vehicle_id!r:.60}")
        return self._ledger.fleet.by_id[vehicle_id]
