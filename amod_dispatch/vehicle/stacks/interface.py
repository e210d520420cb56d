"""What the bridge asks of whatever drives the vehicle. Poses here are in the stack's own frame."""

import math
from typing import NamedTuple, Protocol

from amod_dispatch.arrays import Point


class Pose(NamedTuple):
    position: Point
    heading_rad: float


class Target(NamedTuple):
    position: Point
    heading_rad: float | None = None

    def approached_from(self, start: Point) -> Pose:
        """If any heading will do, the way from `start`, which spares a turn at the end."""
        if self.heading_rad is not None:
            return Pose(self.position, self.heading_rad)
        east, north = self.position[0] - start[0], self.position[1] - start[1]
        return Pose(self.position, math.atan2(north, east))


class Progress(NamedTuple):
    has_arrived: bool = False
    refusal: str = ""
    """Why the stack has given up its target."""
    outage: str = ""
    """Why the stack cannot be driven for now. It keeps its target."""
    has_open_door: bool = False


class Stack(Protocol):
    """`drive_to` and `stop` only say what is wanted. `step` brings it about, and never blocks."""

    def drive_to(self, target: Target) -> None: ...

    def stop(self) -> None: ...

    def step(self, now_s: float, pose: Pose | None) -> Progress:
        """`pose` is None while the vehicle is lost. A target is forgotten once it has ended."""

    @property
    def is_idle(self) -> bool:
        """It has no target, and has been told so."""
