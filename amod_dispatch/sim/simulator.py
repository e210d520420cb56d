"""Simulates a fleet and its riders, from only the commands and statuses that they are sent."""

import math
from collections.abc import Callable, Iterable
from typing import TypeVar

import numpy as np

from amod_dispatch.arrays import Points, true_rows
from amod_dispatch.city.roads.travel import RoadTravel
from amod_dispatch.city.site import Site
from amod_dispatch.city.travel import hourly_factor
from amod_dispatch.demand.trips import Trips
from amod_dispatch.protocol import (
    Cancellation,
    Command,
    Event,
    GoalKind,
    Poses,
    Report,
    Request,
    RideStatus,
)
from amod_dispatch.record.recorder import Record
from amod_dispatch.settings import Settings
from amod_dispatch.sim.clients import Clients
from amod_dispatch.sim.event_queue import EventQueue
from amod_dispatch.sim.external_riders import ExternalRiders
from amod_dispatch.sim.faults import schedule_faults
from amod_dispatch.sim.lossy_link import LossyLink, PoseFaults
from amod_dispatch.sim.motion import LineMotion, Motion
from amod_dispatch.sim.road_motion import RoadMotion
from amod_dispatch.sim.sumo.motion import SumoMotion
from amod_dispatch.sim.vehicle import SimulatedVehicle
from amod_dispatch.sim.world import World

_ForVehicle = TypeVar("_ForVehicle", Command, Event)
_LONGEST_LULL_S = 3600.0
_NOTICE_S = 600.0
"""Ticks resume this long before the next request, so a forecasting policy can place vehicles."""


class Simulator:
    def __init__(self, trips: Trips, starts: Points, site: Site, settings: Settings) -> None:
        """Puts a vehicle at each of `starts`, to serve `trips`. Both are in the map frame."""
        self._trips, travel = trips, site.travel
        self._tick_s = settings.tick_s
        self.vehicle_ids = [f"v{index}" for index in range(len(starts))]
        self.record = Record()
        self.start_s = first_tick_s(trips, settings)
        last_s = max(float(trips.time_s[-1]), self.start_s)
        self._ticks = 0
        has_forecast = settings.history or settings.demand_model or settings.requests_per_h
        self._notice_s = _NOTICE_S if has_forecast else 0.0
        self._jump_at_s, self._jump_s = (self.start_s + last_s) / 2, settings.clock_jump_s

        queue = EventQueue(self.start_s)
        fleet = self.vehicle_ids, starts, travel, self.record.legs, _slowness(settings)
        self.motion: Motion
        if settings.simulator == "sumo":
            self.motion = SumoMotion(*fleet, queue, trips, settings)
        else:
            self.motion = (RoadMotion if isinstance(travel, RoadTravel) else LineMotion)(*fleet)
        self._world = world = World(queue, self.motion, self.record, settings, site.stop_by_berth)
        self.vehicles = {
            vehicle_id: SimulatedVehicle(vehicle_id, index, world)
            for index, vehicle_id in enumerate(self.vehicle_ids)
        }
        self._clients = Clients(trips, world, settings)
        self.external_riders = ExternalRiders(world, len(trips))
        self.pose_faults = PoseFaults(settings, len(starts))
        self._requests = LossyLink[Request | Cancellation](settings, 0)
        self._events = LossyLink[Event](settings, 1)
        self._commands = LossyLink[Command](settings, 2)
        self._statuses = LossyLink[RideStatus](settings, 3)
        schedule_faults(
            world.queue, list(self.vehicles.values()), self.pose_faults, settings, last_s
        )

    @property
    def now_s(self) -> float:
        return self._world.queue.now_s

    @property
    def total_rides(self) -> int:
        return len(self._trips) + len(self.external_riders.riders)

    @property
    def finished(self) -> bool:
        """Whether every ride has ended, and its client has been told."""
        is_open = self._clients.pending or self.external_riders.open_since_s
        return not is_open and self.record.ended - self.external_riders.ended == len(self._trips)

    def tick(self) -> Report:
        """Advances to the next tick, passing over those of a long lull."""
        if (quiet_until_s := self._quiet_until_s()) > self.now_s:
            self._ticks = max(self._ticks, math.ceil((quiet_until_s - self.start_s) / self._tick_s))
        self._ticks += 1
        return self.advance(self.start_s + (self._ticks - 1) * self._tick_s)

    def advance(self, time_s: float) -> Report:
        world, time_s = self._world, round(time_s, 3)
        # Delayed messages arrive here, as near to their time as the reports' pace allows.
        self.handle_commands([])
        self.handle_statuses([])
        self._clients.prepare(time_s)
        world.queue.run_until(time_s)
        events = self._without_silent(world.events.copy())
        world.events.clear()
        report = Report(
            time_s,
            self._requests.carry(self._clients.messages(), time_s),
            self._events.carry(events, time_s),
            self.pose_faults.report(self.poses()),
        )
        if self._jump_s and time_s > self._jump_at_s:
            return shift_stamps_back(report, min(self._jump_s, self.start_s))
        return report

    def poses(self) -> Poses:
        world = self._world
        positions = world.motion.positions(self.now_s)
        return Poses(
            self.vehicle_ids,
            positions,
            world.motion.heading_rad.copy(),
            world.in_service.copy(),
            self.now_s,
        )

    def handle_commands(self, commands: Iterable[Command]) -> None:
        known = [command for command in commands if command.vehicle_id in self.vehicles]
        for command in self._without_silent(self._commands.carry(known, self.now_s)):
            self.vehicles[command.vehicle_id].handle_command(command)

    def handle_statuses(self, statuses: Iterable[RideStatus]) -> None:
        self._clients.handle_statuses(self._statuses.carry(list(statuses), self.now_s))

    def stop(self) -> Record:
        """Stops the fleet where it is, and returns the record of the run."""
        self._world.motion.stop_all(self.now_s)
        if self.external_riders.riders:
            riders = self.record.riders.items()
            self.record.riders = dict(sorted(riders, key=lambda item: item[1].request.time_s))
        return self.record

    def _quiet_until_s(self) -> float:
        """The time up to which ticks can be skipped, as no plan could change anything."""
        requested, pending = self._clients.requested, self._clients.pending
        if requested == len(self._trips) or self.external_riders.open_since_s:
            return self.now_s
        wake_s = float(self._trips.time_s[requested]) - self._notice_s
        if wake_s - self.now_s <= _LONGEST_LULL_S:
            return self.now_s
        if not pending:
            return (
                wake_s
                if self.record.ended - self.external_riders.ended == requested
                else self.now_s
            )
        goals = [vehicle.bound_for for vehicle in self.vehicles.values()]
        are_under_way = pending.keys() <= {goal.ride_id for goal in goals}
        pickups = sum(goal.kind is GoalKind.PICKUP for goal in goals)
        if are_under_way and pickups <= 1 and self._clients.is_reliable:
            return min(self._world.queue.next_s, wake_s)
        return self.now_s

    def _without_silent(self, messages: list[_ForVehicle]) -> list[_ForVehicle]:
        silent = {self.vehicle_ids[index] for index in true_rows(self.pose_faults.silent)}
        return [m for m in messages if m.vehicle_id not in silent] if silent else messages


def first_tick_s(trips: Trips, settings: Settings) -> float:
    first_s = trips.time_s[0] // settings.tick_s * settings.tick_s
    return round(float(first_s if settings.start is None else settings.start), 3)


def shift_stamps_back(report: Report, by_s: float) -> Report:
    """The report as stamped by a clock that has jumped back."""
    now_s = round(report.now_s - by_s, 3)
    return Report(
        now_s,
        [
            r._replace(time_s=round(r.time_s - by_s, 3)) if isinstance(r, Request) else r
            for r in report.requests
        ],
        [event._replace(time_s=round(event.time_s - by_s, 3)) for event in report.events],
        report.poses._replace(stamp_s=now_s),
    )


def _slowness(settings: Settings) -> Callable[[float], float]:
    """Makes the function that gives a drive's time as a multiple of the usual, with any noise."""
    rng = np.random.default_rng([settings.seed, 1])
    sigma = math.sqrt(math.log1p(settings.travel_noise**2))

    def slowness(now_s: float) -> float:
        noise = rng.lognormal(-(sigma**2) / 2, sigma) if sigma else 1.0
        return noise / (settings.true_speed_factor * hourly_factor(settings.speed_by_hour, now_s))

    return slowness
