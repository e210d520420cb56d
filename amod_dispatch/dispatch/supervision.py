"""Notices vehicles that have stopped doing their job, and rides that cannot go on."""

import math

import numpy as np

from amod_dispatch.arrays import Bools, Floats, Points, grown, put_points, true_rows
from amod_dispatch.dispatch.alarms import Alarms
from amod_dispatch.dispatch.commands import Commander
from amod_dispatch.dispatch.ledger import Ledger
from amod_dispatch.dispatch.progress import record_no_show
from amod_dispatch.dispatch.rides import Ride
from amod_dispatch.dispatch.vehicles import Vehicle
from amod_dispatch.protocol import GoalKind, RideState
from amod_dispatch.settings import Settings

_JITTER_S = 1.0
"""A vehicle counts as having moved once it is this many seconds' drive from where it was."""
_OVERDUE_FACTOR = 3.0
_STALLS_BEFORE_RETRY = 10


class Supervisor:
    def __init__(self, ledger: Ledger, commander: Commander, settings: Settings) -> None:
        self._ledger = ledger
        self._commander = commander
        self._settings = settings
        self._jitter_m = _JITTER_S * settings.speed_m_per_s
        self._anchor: Points = np.zeros((0, 2))
        self._moved_s: Floats = np.zeros(0)
        self._resume_at_s: dict[Vehicle, float] = {}
        self.stalled: dict[Vehicle, None] = {}
        """The vehicles that were told to drive and are not moving, or whose poses are frozen."""
        self.alarms = Alarms(ledger, settings)

    def silent(self, now_s: float) -> Bools:
        return now_s - self._ledger.fleet.heard_s > self._settings.silence_timeout_s

    def suspend(self, vehicle: Vehicle, until_s: float, reason: str) -> None:
        """Takes away the vehicle's pickups, and gives it no new work until `until_s`."""
        self._resume_at_s[vehicle] = until_s
        self._ledger.cancel_pickups(vehicle, reason)

    def resume(self, vehicle: Vehicle, now_s: float) -> None:
        """Gives work again to a vehicle that has shown that it works, or has been mended."""
        vehicle.refused.clear()
        self.alarms.clear(vehicle)
        if vehicle in self._resume_at_s and not vehicle.has_unexpected_rider:
            self._resume_at_s[vehicle] = now_s

    def return_to_service(self, vehicle: Vehicle, now_s: float) -> None:
        """Ends any suspension, and restarts the stall timer to ignore time out of service."""
        self.resume(vehicle, now_s)
        if vehicle.index < len(self._moved_s):
            self._moved_s[vehicle.index] = now_s

    def review(self, now_s: float) -> Bools:
        """Acts on every timeout, and returns which vehicles can be given work."""
        ledger, fleet, silent = self._ledger, self._ledger.fleet, self.silent(now_s)
        self._commander.make_room()
        self._review_driving(now_s, silent)
        self.alarms.review(now_s)
        # Most rides are under way, and need no review unless some vehicle is silent.
        for ride in list(ledger.rides.values()) if silent.any() else ledger.rides_to_review():
            self._review_ride(ride, now_s, silent)

        available = fleet.on_duty & ~silent
        for vehicle, until_s in list(self._resume_at_s.items()):
            available[vehicle.index] &= now_s >= until_s and not vehicle.has_unexpected_rider
            if now_s >= until_s:
                self.stalled.pop(vehicle, None)
                self._commander.renew(vehicle)
                del self._resume_at_s[vehicle]
                if vehicle.has_unexpected_rider:
                    self._resume_at_s[vehicle] = now_s + self._settings.silence_timeout_s
        for row in true_rows(~available).tolist():
            vehicle = fleet.vehicles[row]
            for ride in ledger.to_collect(vehicle):
                ledger.unassign(ride, f"{vehicle.id} is no longer available")
            if vehicle.waiting_place:
                ledger.end_rebalancing(vehicle)
        return available

    def _review_driving(self, now_s: float, silent: Bools) -> None:
        fleet, commander = self._ledger.fleet, self._commander
        timeout_s = self._settings.stall_timeout_s
        self._anchor = grown(self._anchor, len(silent), np.inf)
        self._moved_s = grown(self._moved_s, len(silent), now_s)
        offset_m = np.abs(fleet.position - self._anchor)
        moved = offset_m[:, 0] + offset_m[:, 1] > self._jitter_m
        rows = true_rows(moved)
        put_points(self._anchor, rows, fleet.position.take(rows, axis=0))
        self._moved_s[rows] = now_s
        for vehicle in self.stalled:
            if moved[vehicle.index]:
                self._resume_at_s[vehicle] = now_s
        for row in true_rows(fleet.is_stuck & moved).tolist():
            fleet.is_stuck[row] = False
            self.alarms.clear_delay(fleet.vehicles[row])

        is_still = now_s - np.maximum(self._moved_s, commander.set_off_s) > timeout_s
        is_overdue = (
            now_s - commander.set_off_s > _OVERDUE_FACTOR * commander.expected_s + timeout_s
        )
        for row in true_rows((is_still | is_overdue) & ~silent).tolist():
            vehicle = fleet.vehicles[row]
            if vehicle.rider_id:
                self._report_delay(vehicle, is_still[row], now_s)
            if not vehicle.is_driving or vehicle.awaits_handoff or vehicle in self._resume_at_s:
                continue
            assert vehicle.command
            goal = vehicle.command.goals[0]
            is_there = math.dist(fleet.position_of(vehicle), goal.position) <= self._jitter_m
            if is_there and goal.kind is GoalKind.REBALANCE:
                self._ledger.end_rebalancing(vehicle)
            elif is_still[row] and not is_there:
                self.stalled[vehicle] = None
                until_s = now_s + _STALLS_BEFORE_RETRY * timeout_s
                self.suspend(vehicle, until_s, f"{vehicle.id} is not moving")
            elif is_overdue[row]:
                self.suspend(vehicle, now_s + timeout_s, f"{vehicle.id} is long overdue")

    def _report_delay(self, vehicle: Vehicle, is_still: bool, now_s: float) -> None:
        """Raises an alarm for a vehicle that is stationary or overdue with a rider on board."""
        if not vehicle.is_driving:
            late_s = now_s - vehicle.door_opened_s - self._settings.stop_time_s
            if late_s > self._settings.stall_timeout_s:
                self.alarms.delayed(vehicle, "has not said that its rider is out")
        elif is_still:
            self._ledger.fleet.is_stuck[vehicle.index] = True
            self.alarms.delayed(vehicle, "is not moving")
        else:
            self.alarms.delayed(vehicle, "is long overdue")

    def _review_ride(self, ride: Ride, now_s: float, silent: Bools) -> None:
        ledger, settings = self._ledger, self._settings
        if not ride.carrier:
            limit_s = ride.wait_limit_s(settings.max_wait_s)
            # A rider who may be in an `unconfirmed` vehicle gets extra time, for it to answer.
            if now_s - ride.since_s > limit_s + settings.give_up_s * bool(ride.unconfirmed):
                ledger.close(
                    ride, RideState.EXPIRED, now_s, f"no vehicle came within {limit_s:g} s"
                )
            return
        vehicle = ledger.fleet.by_id[ride.carrier]
        if silent[vehicle.index]:
            if now_s - ledger.fleet.heard_s[vehicle.index] > settings.give_up_s:
                ledger.close(ride, RideState.FAILED, now_s, f"{vehicle.id} was never heard again")
            elif not ride.is_out_of_touch:
                ledger.explain(ride, f"{vehicle.id} has gone silent", is_out_of_touch=True)
        elif ride.is_out_of_touch:
            ledger.explain(ride, "", is_out_of_touch=False)
        elif ride.state is RideState.BOARDING:
            # Each answer names the last rider to board, so a late one proves that nobody has.
            waited_s = settings.no_show_s + settings.stop_time_s
            if vehicle.answered_s - vehicle.door_opened_s > waited_s + settings.tick_s:
                record_no_show(ledger, vehicle, ride, now_s, settings.give_up_s)
