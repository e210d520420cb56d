"""A fleet and its riders. It knows only the commands and statuses that it is sent."""

import math
from collections.abc import Callable, Iterable

import numpy as np

from amod_dispatch.arrays import Points
from amod_dispatch.city.travel import StreetGrid
from amod_dispatch.demand.trips import Trips
from amod_dispatch.dispatch.protocol import (
    Cancellation,
    Command,
    Poses,
    Report,
    Request,
    RideState,
    RideStatus,
)
from amod_dispatch.settings import Settings
from amod_dispatch.sim.motion import Motion
from amod_dispatch.sim.record import Record, Rider
from amod_dispatch.sim.vehicle import SimulatedVehicle
from amod_dispatch.sim.world import Agenda, World

_LONGEST_LULL_S = 3600.0


class Simulator:
    def __init__(
        self, trips: Trips, starts: Points, travel: StreetGrid, settings: Settings
    ) -> None:
        """`trips` and `starts` are in the map frame."""
        self._trips = trips
        self._tick_s = settings.tick_s
        self.vehicle_ids = [f"v{index}" for index in range(len(starts))]
        self.record = Record()
        first_s = trips.time_s[0] // self._tick_s * self._tick_s
        self.start_s = round(float(first_s if settings.start is None else settings.start), 3)
        motion = Motion(self.vehicle_ids, starts, travel, self.record.legs, _pace(settings))
        self._world = World(Agenda(self.start_s), motion, self.record, settings.stop_time_s)
        self._vehicles = {
            vehicle_id: SimulatedVehicle(vehicle_id, index, self._world)
            for index, vehicle_id in enumerate(self.vehicle_ids)
        }
        self._ticks = 0

    @property
    def now_s(self) -> float:
        return self._world.agenda.now_s

    @property
    def total_rides(self) -> int:
        return len(self._trips)

    @property
    def finished(self) -> bool:
        return self.record.ended == self.total_rides

    def tick(self) -> Report:
        """Advances to the next tick, passing over all but the last hour of a long lull."""
        requested = len(self.record.riders)
        if self.record.ended == requested < self.total_rides:
            wake_s = self._trips.time_s[requested] - _LONGEST_LULL_S
            self._ticks = max(self._ticks, int((wake_s - self.start_s) // self._tick_s))
        self._ticks += 1
        return self.advance(self.start_s + (self._ticks - 1) * self._tick_s)

    def advance(self, time_s: float) -> Report:
        world, time_s = self._world, round(time_s, 3)
        requests = self._requests_until(time_s)
        world.agenda.run_until(time_s)
        events, world.events = world.events, []
        return Report(time_s, requests, events, self.poses())

    def poses(self) -> Poses:
        motion, in_service = self._world.motion, np.ones(len(self._vehicles), dtype=bool)
        return Poses(self.vehicle_ids, motion.positions(self.now_s), motion.heading_rad, in_service)

    def obey(self, commands: Iterable[Command]) -> None:
        for command in commands:
            if vehicle := self._vehicles.get(command.vehicle_id):
                vehicle.obey(command)

    def hear(self, statuses: Iterable[RideStatus]) -> None:
        """A rider who is told that their ride is off goes away."""
        for status in statuses:
            rider = self.record.riders.get(status.ride_id)
            if rider and status.state.is_final and status.state is not RideState.COMPLETED:
                self.record.end(rider, status.state.name.lower())

    def stop(self) -> Record:
        """Ends the legs that are under way."""
        self._world.motion.stop_all(self.now_s)
        return self.record

    def _requests_until(self, time_s: float) -> list[Request | Cancellation]:
        first = len(self.record.riders)
        due = self._trips[first : np.searchsorted(self._trips.time_s, time_s, side="right")]
        columns = zip(
            due.time_s.tolist(), due.origin.tolist(), due.destination.tolist(), strict=True
        )
        requests: list[Request | Cancellation] = []
        for number, (asked_s, (x0, y0), (x1, y1)) in enumerate(columns, first):
            request = Request(f"r{number}", asked_s, (x0, y0), (x1, y1))
            self.record.riders[request.ride_id] = Rider(request, request.origin)
            requests.append(request)
        return requests


def _pace(settings: Settings) -> Callable[[], float]:
    """Draws a drive's seconds per metre, from a log-normal distribution if there is noise."""
    mean = 1 / (settings.speed_m_per_s * settings.true_speed_factor)
    if not settings.travel_noise:
        return lambda: mean
    random = np.random.default_rng([settings.seed, 1])
    sigma = math.sqrt(math.log1p(settings.travel_noise**2))
    return lambda: mean * random.lognormal(-(sigma**2) / 2, sigma)
