"""The vehicles that the dispatcher knows, and their last reported poses and states of service."""

import numpy as np

from amod_dispatch.arrays import Bools, Floats, Ints, Point, Points, grown, put_points, true_rows
from amod_dispatch.dispatch import limits
from amod_dispatch.dispatch.vehicles import Vehicle
from amod_dispatch.protocol import Poses

_IGNORED = -1
_LONGEST_LATE_S = 1.0
"""Poses whose stamps have all been late for this long are from a clock that has stepped back."""


class Fleet:
    """The fleet's latest reports, as arrays. A vehicle's stamps only order its own reports."""

    def __init__(self, clock_reset_s: float) -> None:
        # A stamp this far before the last is from a clock that was reset, and is not late.
        self._clock_reset_s = clock_reset_s
        self.vehicles: list[Vehicle] = []
        self.by_id: dict[str, Vehicle] = {}
        self.position: Points = np.zeros((0, 2))
        self.heard_s: Floats = np.zeros(0)
        self.in_service: Bools = np.zeros(0, dtype=bool)
        """Whether each vehicle says that it is in service."""
        self.withdrawn: Bools = np.zeros(0, dtype=bool)
        """Whether an operator has taken each vehicle out of service."""
        self.is_stuck: Bools = np.zeros(0, dtype=bool)
        """Whether each vehicle has stood too long with a rider on board, and not moved since."""
        self._pose_stamp_s: Floats = np.zeros(0)
        self._service_stamp_s: Floats = np.zeros(0)
        self._late_since_s: Floats = np.zeros(0)
        self._last_ids: list[str] = []
        self._last_rows: Ints = np.zeros(0, dtype=np.int64)

    @property
    def on_duty(self) -> Bools:
        """Which vehicles say that they are in service, and have not been withdrawn."""
        return self.in_service & ~self.withdrawn

    def position_of(self, vehicle: Vehicle) -> Point:
        x, y = self.position[vehicle.index].tolist()
        return x, y

    def handle_poses(self, poses: Poses, now_s: float) -> list[str]:
        """Records vehicles' poses, and returns why any were refused, which counts as silence."""
        faults = []
        is_on_map = np.abs(poses.position) < limits.DISTANCE_FROM_ORIGIN_M
        if not is_on_map.all():
            is_sane = is_on_map[:, 0] & is_on_map[:, 1]
            faults.append(
                f"{poses.vehicle_id[is_sane.argmin()]!r:.60} reports an impossible position"
            )
            poses = poses.only(is_sane)
        # A large fleet lists the same vehicles every time.
        if poses.vehicle_id != self._last_ids:
            self._last_ids, self._last_rows = poses.vehicle_id, self.enrol(poses.vehicle_id)
        rows = self._last_rows
        fresh = true_rows(rows != _IGNORED)
        if len(fresh) < len(rows):
            faults.append(
                f"{poses.vehicle_id[rows.argmin()]!r:.60} cannot join: ids have 1 to "
                f"{limits.ID_LENGTH} characters, and a fleet at most {limits.VEHICLES:,} vehicles"
            )
        if poses.stamp_s is not None:
            last_s = self._pose_stamp_s[rows[fresh]]
            is_late = self._is_late(poses.stamp_s, last_s)
            if is_late.any():
                is_late[is_late] = ~self._has_stepped_back(rows[fresh[is_late]], now_s)
            fresh = fresh[(poses.stamp_s != last_s) & ~is_late]
            self._pose_stamp_s[rows[fresh]] = poses.stamp_s
        heard = rows[fresh]
        put_points(self.position, heard, poses.position.take(fresh, axis=0))
        self.heard_s[heard] = now_s
        if (
            poses.in_service is not None
            and (self.in_service[heard] != poses.in_service[fresh]).any()
        ):
            self.report_service(heard, poses.in_service[fresh], poses.stamp_s)
        return faults

    def report_service(self, rows: Ints, in_service: Bools, stamp_s: float | None) -> Bools:
        """Records whether vehicles are in service, and returns which reports were not outdated."""
        is_current = np.ones(len(rows), dtype=bool)
        if stamp_s is not None:
            is_current = ~self._is_late(stamp_s, self._service_stamp_s[rows])
        changes = is_current & (self.in_service[rows] != in_service)
        self.in_service[rows[changes]] = in_service[changes]
        if stamp_s is not None:
            self._service_stamp_s[rows[changes]] = stamp_s
        return is_current

    def forget_stamps(self) -> None:
        self._pose_stamp_s[:] = self._service_stamp_s[:] = -np.inf

    def enrol(self, ids: list[str]) -> Ints:
        """Adds the vehicles that are new, and returns the row of each id."""
        for vehicle_id in ids:
            has_room = len(self.vehicles) < limits.VEHICLES
            if (
                vehicle_id not in self.by_id
                and has_room
                and 0 < len(vehicle_id) <= limits.ID_LENGTH
            ):
                self.by_id[vehicle_id] = Vehicle(vehicle_id, len(self.vehicles))
                self.vehicles.append(self.by_id[vehicle_id])
        size = len(self.vehicles)
        self.position, self.heard_s = grown(self.position, size, 0), grown(self.heard_s, size, 0)
        self.in_service = grown(self.in_service, size, True)
        self.withdrawn = grown(self.withdrawn, size, False)
        self.is_stuck = grown(self.is_stuck, size, False)
        self._pose_stamp_s = grown(self._pose_stamp_s, size, -np.inf)
        self._service_stamp_s = grown(self._service_stamp_s, size, -np.inf)
        self._late_since_s = grown(self._late_since_s, size, -np.inf)
        known = map(self.by_id.get, ids)
        return np.array(
            [vehicle.index if vehicle else _IGNORED for vehicle in known], dtype=np.int64
        )

    def _has_stepped_back(self, rows: Ints, now_s: float) -> Bools:
        """Records a late pose from each of these vehicles, and returns whose clock stepped back."""
        is_first = self._late_since_s[rows] <= self.heard_s[rows]
        self._late_since_s[rows[is_first]] = now_s
        has_stepped = now_s - self._late_since_s[rows] > _LONGEST_LATE_S
        self._service_stamp_s[rows[has_stepped]] = -np.inf
        return has_stepped

    def _is_late(self, stamp_s: float, last_s: Floats) -> Bools:
        return (last_s - self._clock_reset_s < stamp_s) & (stamp_s < last_s)
