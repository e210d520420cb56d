"""Shows the ledger to a policy as arrays."""

import math
import struct
from itertools import compress

import numpy as np

from amod_dispatch.arrays import Bools, Floats, Ints, as_points
from amod_dispatch.city.travel import Travel
from amod_dispatch.dispatch.ledger import Ledger
from amod_dispatch.dispatch.rides import Ride
from amod_dispatch.dispatch.vehicles import Vehicle
from amod_dispatch.policies.interface import NOBODY, Plan, Riders, Snapshot, Vehicles
from amod_dispatch.protocol import RIDING, Goals
from amod_dispatch.settings import Settings

_NOWHERE = (math.nan, math.nan)
_ROW = np.dtype(
    [
        ("free_at", float, 2),
        ("move_to", float, 2),
        ("at_kerb_until_s", float),
        ("alighting_s", float),
        ("may_hand_off", bool),
    ],
    align=True,
)
_PACKED_ROW = struct.Struct("6d?")


class SnapshotBuilder:
    """Builds snapshots from a row of numbers per vehicle, rewritten only when it changes."""

    def __init__(self, ledger: Ledger, travel: Travel, settings: Settings) -> None:
        self._ledger = ledger
        self._travel = travel
        self._settings = settings
        self._changed = ledger.watch()
        self._rows = np.zeros(0, dtype=_ROW)
        self._goals: list[Goals] = []
        self._seen: set[Ride] = set()

    def has_changed(self, vehicle: Vehicle) -> bool:
        """Whether the vehicle has changed since the last snapshot."""
        return vehicle in self._changed

    def snapshot(
        self, now_s: float, time_of_day_s: float, available: Bools, deferred: set[Ride]
    ) -> Snapshot:
        """A snapshot of the `available` vehicles and the waiting rides that are not `deferred`."""
        fleet, rows = self._ledger.fleet, self._current_rows()
        occupied = ~np.isnan(rows["free_at"][:, 0])
        free_at = np.column_stack(
            [
                np.where(occupied, *axis)
                for axis in zip(rows["free_at"].T, fleet.position.T, strict=True)
            ]
        )
        at_door_s = (rows["at_kerb_until_s"] - now_s).clip(0, self._settings.stop_time_s)
        free_in_s = at_door_s + self._travel.seconds(fleet.position, free_at) + rows["alighting_s"]
        shown, is_shown = np.flatnonzero(available), available.tolist()
        vehicles = Vehicles(
            id=list(compress(fleet.by_id, is_shown)),
            position=fleet.position.take(shown, axis=0),
            occupied=occupied[shown],
            free_at=free_at.take(shown, axis=0),
            free_in_s=free_in_s[shown],
            may_hand_off=rows["may_hand_off"][shown],
            goals=list(compress(self._goals, is_shown)),
            door_closes_in_s=np.where(np.isinf(rows["at_kerb_until_s"]), np.nan, at_door_s)[shown],
        )

        rides = [ride for ride in self._ledger.rides_to_review() if ride.needs_vehicle]
        if deferred:
            rides = [ride for ride in rides if ride not in deferred]
        riders = self._riders(rides, now_s, free_in_s)
        plan = self._plan_in_force(rides, riders, shown)
        self._seen = {*rides, *deferred}
        return Snapshot(now_s, time_of_day_s, vehicles, riders, plan)

    def _plan_in_force(self, rides: list[Ride], riders: Riders, shown: Ints) -> Plan:
        """The ledger's goals as a plan. A vehicle gets a list only if arrays cannot say it all."""
        fleet, lists = self._ledger.fleet, {}
        fetch = np.full(len(fleet.vehicles), NOBODY)
        for index, ride in enumerate(rides):
            if ride.collector:
                vehicle = fleet.by_id[ride.collector]
                fetch[vehicle.index] = index
                if vehicle.goals[-1].ride_id != ride.id:
                    lists[int(shown.searchsorted(vehicle.index))] = vehicle.goals
        move_to = self._rows["move_to"].take(shown, axis=0)
        plan = Plan(fetch[shown], move_to, np.full((len(shown), 2), np.nan), lists)
        for row, goals in lists.items():
            plan.fetch[row] = riders.collected_by(goals)[0]
        return plan

    def _riders(self, rides: list[Ride], now_s: float, free_in_s: Floats) -> Riders:
        by_id, seen, max_wait_s = self._ledger.fleet.by_id, self._seen, self._settings.max_wait_s
        in_transfer = np.array([ride.handoff is not None for ride in rides], dtype=bool)
        return Riders(
            id=[ride.id for ride in rides],
            position=as_points(
                [ride.handoff.stop if ride.handoff else ride.position for ride in rides]
            ),
            destination=as_points([ride.request.destination for ride in rides]),
            elapsed_s=(now_s - np.array([ride.request.time_s for ride in rides])).clip(min=0),
            ready_in_s=np.array(
                [
                    free_in_s[by_id[ride.carrier].index] if ride.carrier else ride.since_s - now_s
                    for ride in rides
                ]
            ),
            in_transfer=in_transfer,
            is_new=np.array([ride not in seen for ride in rides], dtype=bool) & ~in_transfer,
            leg=np.array(
                [ride.handoff.leg + 1 if ride.handoff else ride.leg for ride in rides], int
            ),
            expires_in_s=np.array(
                [ride.since_s + ride.wait_limit_s(max_wait_s) - now_s for ride in rides]
            ),
        )

    def _current_rows(self) -> np.ndarray:
        if joined := len(self._ledger.fleet.vehicles) - len(self._rows):
            self._rows = np.concatenate([self._rows, np.zeros(joined, dtype=_ROW)])
            self._goals += [()] * joined
        memory = self._rows.view(np.uint8).data
        for vehicle in self._changed:
            _PACKED_ROW.pack_into(memory, vehicle.index * _ROW.itemsize, *self._row(vehicle))
            self._goals[vehicle.index] = vehicle.goals
        self._changed.clear()
        return self._rows

    def _row(self, vehicle: Vehicle) -> tuple[object, ...]:
        move_to, stop_time_s = vehicle.waiting_place or _NOWHERE, self._settings.stop_time_s
        if not vehicle.is_occupied:
            return *_NOWHERE, *move_to, -math.inf, 0.0, False
        ride, is_driving = vehicle.on_board[0], vehicle.is_driving
        may_hand_off = (
            is_driving
            and not (ride.handoff or ride.exit_at or ride.request.no_handoff)
            and not (ride.refused_by or vehicle.refused)
            and ride.leg < self._settings.max_handoffs
        )
        return (
            *ride.leg_end,
            *move_to,
            -math.inf if is_driving else vehicle.door_opened_s + stop_time_s,
            0.0 if not is_driving and ride.state is RIDING else stop_time_s,
            may_hand_off,
        )
