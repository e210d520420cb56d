"""What the bridge asks of whatever drives the vehicle. Poses here are in the stack's own frame."""

import math
from typing import NamedTuple, Protocol

from amod_dispatch.arrays import Point


class Pose(NamedTuple):
    position: Point
    heading_rad: float


class Target(NamedTuple):
    """A place for a stack to drive to, and the heading to have there, if that matters."""

    position: Point
    heading_rad: float | None = None

    def approached_from(self, start: Point) -> Pose:
        """The target as a pose. If any heading will do, it faces away from `start`."""
        if self.heading_rad is not None:
            return Pose(self.position, self.heading_rad)
        east, north = self.position[0] - start[0], self.position[1] - start[1]
        return Pose(self.position, math.atan2(north, east))


class Progress(NamedTuple):
    """What a stack reports about its drive after one step."""

    has_arrived: bool = False
    refusal: str = ""
    """Why the stack has given up its target."""
    outage: str = ""
    """Why the stack cannot be driven for now. It keeps its target."""
    has_open_door: bool = False


class Stack(Protocol):
    """Drives a vehicle. `drive_to` and `stop` only say what is wanted, and `step` does it."""

    def drive_to(self, target: Target) -> None: ...

    def stop(self) -> None: ...

    def step(self, now_s: float, pose: Pose | None) -> Progress:
        """Works towards the target without blocking, and forgets it once reached or refused.

        `pose` is None while the vehicle is not localised.
        """

    @property
    def is_idle(self) -> bool:
        """Whether the stack has no target, and any order to stop has been sent to it."""


class TargetHolder:
    """A base for a `Stack`, which keeps the latest `drive_to` or `stop` for `step` to send."""

    _target: Target | None = None
    _is_sent = True

    @property
    def is_idle(self) -> bool:
        return self._is_sent and not self._target

    def drive_to(self, target: Target) -> None:
        self._target, self._is_sent = target, False

    def stop(self) -> None:
        self._target, self._is_sent = None, False
