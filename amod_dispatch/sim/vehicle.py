"""A simulated vehicle: wraps a `VehicleAgent` with simulated driving, riders and faults."""

import math
from collections.abc import Callable
from functools import partial

from amod_dispatch.protocol import DROPOFF, NO_GOAL, PICKUP, REBALANCE, Command, Goal, Goals
from amod_dispatch.record.recorder import Rider
from amod_dispatch.sim.event_queue import Entry, cancel
from amod_dispatch.sim.world import World
from amod_dispatch.vehicle.agent import VehicleAgent

_REACH_M = 0.01
_LATEST_ABORT_S = 60.0
_SERVICE_REPEATS = 4
_LIMP_S = 1.0
"""How often a failing vehicle on a motorway looks whether it can stop yet."""


class SimulatedVehicle:
    def __init__(self, vehicle_id: str, index: int, world: World) -> None:
        self._id = vehicle_id
        self._index = index
        self._world = world
        self._agent = VehicleAgent(vehicle_id, self, self._open_doors, world.stamp_s, world.events)
        self._rider: Rider | None = None
        self._next_action: Entry = [None]
        self._is_off_duty = False
        self._is_breaking = False
        """Whether the vehicle will break down as soon as it may stop and its doors are shut."""

    @property
    def bound_for(self) -> Goal:
        """The vehicle's next goal, if it can finish that without the dispatcher's help."""
        agent = self._agent
        return agent.goals[0] if agent.goals and not agent.awaits_rider else NO_GOAL

    def handle_command(self, command: Command) -> None:
        before = self._agent.goals
        self._agent.handle_command(command)
        if self._agent.goals is not before:
            self._count_reassignments(before)

    def objection(self, goals: Goals) -> str:
        """Refuses `refusal_share` of the commands: half at once, and half after setting off."""
        world = self._world
        if (share := world.settings.refusal_share) and (draw := world.rng.random()) < share:
            if draw < share / 2:
                return "it found no route"
            world.queue.at(world.queue.now_s + world.rng.uniform(0, _LATEST_ABORT_S), self._abort)
        return ""

    def head_for(self, goal: Goal) -> None:
        world, now_s = self._world, self._world.queue.now_s
        cancel(self._next_action)
        if goal.kind is REBALANCE:
            world.record.rebalances.append((now_s, self._id))
        ride_id = self._rider.request.ride_id if self._rider else ""
        world.motion.drive(self._index, goal.position, ride_id, now_s, self._expect_arrival)

    def halt(self) -> None:
        cancel(self._next_action)
        ride_id = self._rider.request.ride_id if self._rider else ""
        self._world.motion.stop(self._index, self._world.queue.now_s, ride_id)

    def set_broken(self, is_broken: bool) -> None:
        agent, before, world = self._agent, self._agent.goals, self._world
        if is_broken and not world.motion.may_stop(self._index, world.queue.now_s):
            self._is_breaking = True
            world.queue.at(world.queue.now_s + _LIMP_S, self._limp_on)
            return
        if is_broken and self._rider and not agent.at_door:
            agent.set_down_early(world.motion.stop(self._index, world.queue.now_s))
        self._is_breaking = is_broken and agent.at_door is not None
        if self._is_breaking:
            return
        if is_broken:
            agent.fail("it broke down")
            self._count_reassignments(before)
        else:
            agent.failure = ""
        self._announce(_SERVICE_REPEATS)

    def set_off_duty(self, is_off_duty: bool) -> None:
        self._is_off_duty = is_off_duty
        self._announce(_SERVICE_REPEATS)

    def _limp_on(self) -> None:
        if self._is_breaking:
            self.set_broken(True)

    def _expect_arrival(self, arrival_s: float) -> None:
        self._schedule(arrival_s, self._arrive)

    def _arrive(self) -> None:
        world, agent, goal = self._world, self._agent, self._agent.goals[0]
        world.motion.stop(self._index, world.queue.now_s)
        if goal.heading_rad is not None:
            world.motion.heading_rad[self._index] = goal.heading_rad
        agent.arrive()
        self._look_for_rider()
        if agent.awaits_rider and goal.leg:
            world.on_set_down.setdefault(goal.ride_id, []).append(self._look_for_rider)
        elif agent.awaits_rider:
            self._schedule(world.queue.now_s + world.settings.no_show_s, agent.leave_without_rider)

    def _look_for_rider(self) -> None:
        if not self._agent.awaits_rider:
            return
        goal, now_s = self._agent.goals[0], self._world.queue.now_s
        rider = self._world.record.riders.get(goal.ride_id)
        stop = self._world.stop_at(goal.position)
        if rider and rider.standing_at and math.dist(rider.standing_at, stop) < _REACH_M:
            if rider.pickup_s is None:
                rider.pickup_s = now_s
            else:
                rider.standing_s += now_s - rider.set_down_s
            self._rider, rider.standing_at = rider, None
            self._agent.open_doors()

    def _open_doors(self, goal: Goal) -> None:
        now_s = self._world.queue.now_s
        if self._rider and self._is_destination(goal, self._rider):
            self._rider.arrival_s = now_s
        self._schedule(now_s + self._world.settings.stop_time_s, self._close_doors)

    def _close_doors(self) -> None:
        goal = self._agent.close_doors()
        if goal.kind is not PICKUP and self._rider:
            self._let_off(goal, self._rider)
        if self._is_breaking:
            self.set_broken(True)
        else:
            self._agent.set_off()

    def _let_off(self, goal: Goal, rider: Rider) -> None:
        world, self._rider = self._world, None
        if self._is_destination(goal, rider):
            world.record.end(rider, "completed")
        else:
            rider.handoffs += 1
            if rider.status == "open" and not rider.has_cancelled:
                rider.standing_at = world.stop_at(goal.position)
                rider.set_down_s = world.queue.now_s
        for wake in world.on_set_down.pop(goal.ride_id, ()):
            wake()

    def _abort(self) -> None:
        agent, before = self._agent, self._agent.goals
        if before and not (agent.at_door or agent.failure):
            agent.give_up("its way was blocked")
            self._count_reassignments(before)

    def _announce(self, times: int) -> None:
        """Reports whether the vehicle is in service, several times, as nobody acknowledges it."""
        world = self._world
        in_service = not (self._agent.failure or self._is_off_duty)
        if in_service != world.in_service[self._index]:
            world.in_service[self._index] = in_service
            world.record.service_changes.append((world.queue.now_s, self._id, in_service))
        self._agent.report_service("it is off duty" if self._is_off_duty else "")
        if times > 1:
            again = partial(self._announce, times - 1)
            world.queue.at(world.queue.now_s + world.settings.tick_s, again)

    def _count_reassignments(self, before: Goals) -> None:
        """Counts the standing riders whom the vehicle was to collect, and now is not."""
        record = self._world.record
        for goal in before:
            if goal.kind is PICKUP and not any(
                kept.kind is PICKUP and kept.ride_id == goal.ride_id for kept in self._agent.goals
            ):
                rider = record.riders.get(goal.ride_id)
                record.reassignments += bool(rider and rider.standing_at)

    def _schedule(self, time_s: float, action: Callable[[], None]) -> None:
        """Sets the one thing that happens next to this vehicle."""
        cancel(self._next_action)
        self._next_action = self._world.queue.at(time_s, action)

    def _is_destination(self, goal: Goal, rider: Rider) -> bool:
        stop = self._world.stop_at(goal.position)
        return goal.kind is DROPOFF and stop == rider.request.destination
