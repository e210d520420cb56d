"""Shows the ledger to a policy as arrays."""

import math
import struct
from itertools import compress

import numpy as np

from amod_dispatch.arrays import Bools, Floats, as_points
from amod_dispatch.city.travel import Travel
from amod_dispatch.dispatch.ledger import Ledger
from amod_dispatch.dispatch.rides import Ride
from amod_dispatch.dispatch.vehicles import ALIGHTING, Vehicle
from amod_dispatch.policies.interface import NOBODY, Plan, Riders, Snapshot, Vehicles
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
    """Keeps a row for each vehicle, rewritten only when that vehicle changes."""

    def __init__(self, ledger: Ledger, travel: Travel, settings: Settings) -> None:
        self._ledger = ledger
        self._travel = travel
        self._settings = settings
        self._changed = ledger.watch()
        self._rows = np.zeros(0, dtype=_ROW)
        self._available: Bools = np.zeros(0, dtype=bool)
        self._ids: list[str] = []
        self._seen: set[Ride] = set()

    def has_changed(self, vehicle: Vehicle) -> bool:
        """Since the last snapshot."""
        return vehicle in self._changed

    def snapshot(
        self, now_s: float, time_of_day_s: float, available: Bools, deferred: set[Ride]
    ) -> Snapshot:
        """Shows only the `available` vehicles, and leaves out the `deferred` rides."""
        fleet, rows = self._ledger.fleet, self._current_rows()
        occupied = ~np.isnan(rows["free_at"][:, 0])
        free_at = np.column_stack(
            [
                np.where(occupied, *axis)
                for axis in zip(rows["free_at"].T, fleet.position.T, strict=True)
            ]
        )
        free_in_s = (
            (rows["at_kerb_until_s"] - now_s).clip(0, self._settings.stop_time_s)
            + self._travel.seconds(fleet.position, free_at)
            + rows["alighting_s"]
        )
        shown = np.flatnonzero(available)
        if not np.array_equal(available, self._available):
            self._available, self._ids = available, list(compress(fleet.by_id, available.tolist()))
        vehicles = Vehicles(
            id=self._ids,
            position=fleet.position.take(shown, axis=0),
            occupied=occupied[shown],
            free_at=free_at.take(shown, axis=0),
            free_in_s=free_in_s[shown],
            may_hand_off=rows["may_hand_off"][shown],
        )

        rides = [ride for ride in self._ledger.unsettled() if ride.needs_vehicle]
        if deferred:
            rides = [ride for ride in rides if ride not in deferred]
        fetch = np.full(len(fleet.vehicles), NOBODY)
        for index, ride in enumerate(rides):
            if ride.collector:
                fetch[fleet.by_id[ride.collector].index] = index
        plan = Plan(
            fetch[shown], rows["move_to"].take(shown, axis=0), np.full((len(shown), 2), np.nan)
        )
        riders = self._riders(rides, now_s, free_in_s)
        self._seen = {*rides, *deferred}
        return Snapshot(now_s, time_of_day_s, vehicles, riders, plan)

    def _riders(self, rides: list[Ride], now_s: float, free_in_s: Floats) -> Riders:
        by_id, seen = self._ledger.fleet.by_id, self._seen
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
        )

    def _current_rows(self) -> np.ndarray:
        if joined := len(self._ledger.fleet.vehicles) - len(self._rows):
            self._rows = np.concatenate([self._rows, np.zeros(joined, dtype=_ROW)])
        memory = self._rows.view(np.uint8).data
        for vehicle in self._changed:
            _PACKED_ROW.pack_into(memory, vehicle.index * _ROW.itemsize, *self._row(vehicle))
        self._changed.clear()
        return self._rows

    def _row(self, vehicle: Vehicle) -> tuple[object, ...]:
        ride, state, stop_time_s = vehicle.ride, vehicle.state, self._settings.stop_time_s
        move_to = vehicle.waiting_place or _NOWHERE
        if ride is None:
            return *_NOWHERE, *move_to, -math.inf, 0.0, False
        is_driving = vehicle.is_driving
        may_hand_off = (
            is_driving
            and not (ride.handoff or ride.exit_at or ride.request.no_handoff)
            and not (ride.refused_by or vehicle.refused)
            and ride.leg < self._settings.max_handoffs
        )
        return (
            *ride.leg_end,
            *move_to,
            -math.inf if is_driving else vehicle.since_s + stop_time_s,
            0.0 if state is ALIGHTING else stop_time_s,
            may_hand_off,
        )
