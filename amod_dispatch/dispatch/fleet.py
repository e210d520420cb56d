"""The vehicles that have been heard from, and their last reports."""

import numpy as np

from amod_dispatch.arrays import Bools, Floats, Ints, Point, Points
from amod_dispatch.dispatch.protocol import Poses
from amod_dispatch.dispatch.vehicles import Vehicle


class Fleet:
    def __init__(self) -> None:
        self.vehicles: list[Vehicle] = []
        self.by_id: dict[str, Vehicle] = {}
        self.position: Points = np.zeros((0, 2))
        self.heard_s: Floats = np.zeros(0)
        self.in_service: Bools = np.zeros(0, dtype=bool)
        self._last_ids: list[str] = []
        self._last_rows: Ints = np.zeros(0, dtype=np.int64)

    def position_of(self, vehicle: Vehicle) -> Point:
        x, y = self.position[vehicle.index].tolist()
        return x, y

    def hear(self, poses: Poses, now_s: float) -> list[Vehicle]:
        """Records the poses, and returns the vehicles that are new."""
        known = len(self.vehicles)
        # A large fleet lists the same vehicles every time.
        if poses.vehicle_id != self._last_ids:
            self._last_ids, self._last_rows = poses.vehicle_id, self._rows(poses.vehicle_id)
        self.position[self._last_rows] = poses.position
        self.heard_s[self._last_rows] = now_s
        if poses.in_service is not None:
            self.in_service[self._last_rows] = poses.in_service
        return self.vehicles[known:]

    def _rows(self, ids: list[str]) -> Ints:
        for vehicle_id in ids:
            if vehicle_id not in self.by_id:
                self.by_id[vehicle_id] = Vehicle(vehicle_id, len(self.vehicles))
                self.vehicles.append(self.by_id[vehicle_id])
        if joined := len(self.vehicles) - len(self.heard_s):
            self.position = np.concatenate([self.position, np.zeros((joined, 2))])
            self.heard_s = np.concatenate([self.heard_s, np.zeros(joined)])
            self.in_service = np.concatenate([self.in_service, np.ones(joined, dtype=bool)])
        return np.array([self.by_id[vehicle_id].index for vehicle_id in ids], dtype=np.int64)
