"""What the simulated vehicles share: the clock, the streets and the riders."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from amod_dispatch.arrays import Point
from amod_dispatch.protocol import Event
from amod_dispatch.record.recorder import Record
from amod_dispatch.settings import Settings
from amod_dispatch.sim.event_queue import EventQueue
from amod_dispatch.sim.motion import Motion


@dataclass
class World:
    queue: EventQueue
    motion: Motion
    record: Record
    settings: Settings
    stop_by_berth: dict[Point, Point]

    def __post_init__(self) -> None:
        self.rng = np.random.default_rng([self.settings.seed, 9])
        self.in_service = np.ones(len(self.motion.heading_rad), dtype=bool)
        self.events: list[Event] = []
        """The vehicles' events that have not been sent to the dispatcher yet."""
        self.on_set_down: dict[str, list[Callable[[], None]]] = {}
        """Callbacks, by ride, of the vehicles that reached a handoff's stop before the rider."""

    def stamp_s(self) -> float:
        """The present time in whole milliseconds, which a ROS stamp carries unchanged."""
        return round(self.queue.now_s * 1000) / 1000

    def stop_at(self, position: Point) -> Point:
        """Where riders stand for a vehicle at this position: its stop, if it is a berth."""
        return self.stop_by_berth.get(position, position)
