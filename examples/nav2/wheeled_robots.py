"""Round robots with two wheels and a laser scanner each, on an occupancy grid."""

import math
from dataclasses import dataclass

import numpy as np

from amod_dispatch.arrays import Bools, Floats, Point, Points

RADIUS_M = 0.18
RANGE_M = 8.0
BEAMS_RAD = np.linspace(-math.pi, math.pi, 180, endpoint=False)


@dataclass(eq=False)
class Robot:
    position: Point
    heading_rad: float = 0.0
    speed_m_per_s: float = 0.0
    turn_rad_per_s: float = 0.0


class Floor:
    def __init__(self, walls: Bools, cell_m: float, corner: Point, robots: list[Robot]) -> None:
        """Puts robots on a grid of `walls`, with a row for each y, that begins at `corner`."""
        self._walls = np.pad(walls, 1, constant_values=True)
        self._cell_m = cell_m
        self._corner = np.array(corner)
        self._robots = robots

    def advance(self, seconds: float) -> None:
        """Moves each robot. One that would enter a wall only turns."""
        for robot in self._robots:
            robot.heading_rad += robot.turn_rad_per_s * seconds
            (x, y), step_m = robot.position, robot.speed_m_per_s * seconds
            ahead = (
                x + step_m * math.cos(robot.heading_rad),
                y + step_m * math.sin(robot.heading_rad),
            )
            if not self._is_wall(np.array(ahead)):
                robot.position = ahead

    def scan_m(self, robot: Robot) -> Floats:
        """The robot's laser scan: each beam's distance to a wall or a robot, or else infinity."""
        angles_rad = robot.heading_rad + BEAMS_RAD
        directions = np.column_stack([np.cos(angles_rad), np.sin(angles_rad)])
        distances_m = np.arange(RADIUS_M, RANGE_M, self._cell_m / 2)
        points = robot.position + directions[:, None] * distances_m[:, None]
        is_hit = self._is_wall(points)
        for other in self._robots:
            if other is not robot:
                is_hit |= np.hypot(*(points - other.position).T).T < RADIUS_M
        return np.where(is_hit.any(axis=1), distances_m[is_hit.argmax(axis=1)], np.inf)

    def _is_wall(self, points: Points) -> Bools:
        """Whether each point is in a wall. Everywhere off the map counts as one."""
        cells = ((points - self._corner) / self._cell_m + 1).astype(int)
        rows, columns = self._walls.shape
        return self._walls[cells[..., 1].clip(0, rows - 1), cells[..., 0].clip(0, columns - 1)]
