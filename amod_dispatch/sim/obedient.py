"""A vehicle that does as it is told, and reports what happens."""

import math
from collections.abc import Callable

from amod_dispatch.protocol import (
    ACCEPTED,
    ALIGHTED,
    ARRIVED,
    BOARDED,
    DROPOFF,
    HOLD,
    NO_GOAL,
    PICKUP,
    REBALANCE,
    SET_DOWNS,
    Command,
    Event,
    EventKind,
    Goal,
    Goals,
)
from amod_dispatch.record.recorder import Rider
from amod_dispatch.sim.world import Appointment, World, cancel

_REACH_M = 0.01
_STEPS_REMEMBERED = 8


class ObedientVehicle:
    def __init__(self, vehicle_id: str, index: int, world: World) -> None:
        self._id = vehicle_id
        self._index = index
        self._world = world
        self._command = (0, 0)
        self._refusal = ""
        """Why it is not carrying out the newest command."""
        self._goals: Goals = ()
        self._rider: Rider | None = None
        self._at_door: Goal | None = None
        """The goal whose rider is getting in or out. Nothing interrupts that."""
        self._at_kerb = False
        """It has reached its first goal, a pickup, and the rider is not there yet."""
        self._done: dict[tuple[str, int, bool], Event] = {}
        self._last_done = NO_GOAL
        self._appointment: Appointment = [None]

    @property
    def bound_for(self) -> Goal:
        """Its next goal, if it needs no word from the dispatcher to get that done."""
        return self._goals[0] if self._goals and not self._at_kerb else NO_GOAL

    def handle_command(self, command: Command) -> None:
        number = command.epoch, command.command_id
        if number < self._command:
            return
        # Most commands only drop the goal that has just been done.
        is_known = bool(self._goals) and command.goals == self._goals
        goals = self._goals if is_known else self._still_to_do(command.goals)
        if number > self._command:
            self._command, self._refusal = number, self._objection(goals)
            if not (self._refusal or is_known):
                self._adopt(goals)
        self._answer()

    def _answer(self) -> None:
        kind = EventKind.REFUSED if self._refusal else ACCEPTED
        self._report(kind, self._last_done, self._refusal)

    def _objection(self, goals: Goals) -> str:
        return "" if self._can_do(goals) else "the goals do not fit who is on board"

    def _still_to_do(self, goals: Goals) -> Goals:
        """Drops the goals that are done, and reports them again: the dispatcher missed that."""
        while goals and goals[0].ride_id:
            step = goals[0].step
            if done := self._done.get(step):
                self._world.events.append(done)
            elif not (self._at_door and self._at_door.step == step):
                break
            goals = goals[1:]
        return goals

    def _can_do(self, goals: Goals) -> bool:
        """A rider on board must be set down before anything else, and nobody else can be."""
        is_leaving = self._at_door is not None and self._at_door.kind in SET_DOWNS
        aboard = self._rider.request.ride_id if self._rider and not is_leaving else ""
        return aboard == (goals[0].ride_id if goals and goals[0].kind in SET_DOWNS else "")

    def _adopt(self, goals: Goals) -> None:
        record = self._world.record
        for goal in self._goals:
            if goal.kind is PICKUP and not _fetches(goals, goal):
                rider = record.riders.get(goal.ride_id)
                record.reassignments += bool(rider and rider.standing_at)
        carries_on = bool(goals and self._goals) and goals[0] == self._goals[0]
        self._goals = goals
        if not (self._at_door or carries_on):
            self._set_off()

    def _set_off(self) -> None:
        world, now_s, self._at_kerb = self._world, self._world.queue.now_s, False
        ride_id = self._rider.request.ride_id if self._rider else ""
        goal = self._goals[0] if self._goals else NO_GOAL
        cancel(self._appointment)
        if goal.kind is HOLD:
            self._goals = ()
            world.motion.stop(self._index, now_s, ride_id)
            return
        if goal.kind is REBALANCE:
            world.record.rebalances.append((now_s, self._id))
        world.motion.drive(self._index, goal.position, ride_id, now_s, self._expect)

    def _expect(self, arrival_s: float) -> None:
        self._next(arrival_s, self._arrive)

    def _arrive(self) -> None:
        world, goal = self._world, self._goals[0]
        world.motion.stop(self._index, world.queue.now_s)
        if goal.heading_rad is not None:
            world.motion.heading_rad[self._index] = goal.heading_rad
        self._report(ARRIVED, goal)
        if goal.kind is PICKUP:
            self._at_kerb = True
            self._look_for_rider()
            if self._at_kerb and goal.leg:
                world.on_set_down.setdefault(goal.ride_id, []).append(self._look_for_rider)
            elif self._at_kerb:
                self._next(world.queue.now_s + world.settings.no_show_s, self._give_up)
        elif goal.kind in SET_DOWNS and self._rider:
            if self._is_destination(goal, self._rider):
                self._rider.arrival_s = world.queue.now_s
            self._open_door()
        else:
            self._goals = self._goals[1:]
            self._set_off()

    def _look_for_rider(self) -> None:
        if not self._at_kerb:
            return
        goal, now_s = self._goals[0], self._world.queue.now_s
        rider = self._world.record.riders.get(goal.ride_id)
        stop = self._world.stop_at(goal.position)
        if rider and rider.standing_at and math.dist(rider.standing_at, stop) < _REACH_M:
            if rider.pickup_s is None:
                rider.pickup_s = now_s
            else:
                rider.standing_s += now_s - rider.set_down_s
            self._rider, rider.standing_at, self._at_kerb = rider, None, False
            self._open_door()

    def _give_up(self) -> None:
        missed = self._goals[0]
        self._report(EventKind.NO_SHOW, missed)
        self._goals = tuple(goal for goal in self._goals if goal.ride_id != missed.ride_id)
        self._set_off()

    def _open_door(self) -> None:
        self._at_door, self._goals = self._goals[0], self._goals[1:]
        self._next(self._world.queue.now_s + self._world.settings.stop_time_s, self._close_door)

    def _close_door(self) -> None:
        goal, rider, self._at_door = self._at_door, self._rider, None
        assert goal and rider
        if goal.kind is PICKUP:
            self._finish(BOARDED, goal)
        else:
            self._let_off(goal, rider)
        self._leave_kerb()

    def _leave_kerb(self) -> None:
        self._set_off()

    def _let_off(self, goal: Goal, rider: Rider) -> None:
        world, self._rider = self._world, None
        self._finish(ALIGHTED, goal)
        if self._is_destination(goal, rider):
            world.record.end(rider, "completed")
        else:
            rider.handoffs += 1
            if rider.status == "open" and not rider.has_cancelled:
                rider.standing_at = world.stop_at(goal.position)
                rider.set_down_s = world.queue.now_s
        for wake in world.on_set_down.pop(goal.ride_id, ()):
            wake()

    def _finish(self, kind: EventKind, goal: Goal) -> None:
        self._done[goal.step], self._last_done = self._report(kind, goal), goal
        if len(self._done) > _STEPS_REMEMBERED:
            del self._done[next(iter(self._done))]

    def _next(self, time_s: float, action: Callable[[], None]) -> None:
        """Sets the one thing that happens next to this vehicle."""
        cancel(self._appointment)
        self._appointment = self._world.queue.at(time_s, action)

    def _report(self, kind: EventKind, goal: Goal = NO_GOAL, reason: str = "") -> Event:
        # Whole milliseconds survive the trip through a ROS stamp unchanged.
        time_s, (epoch, command_id) = round(self._world.queue.now_s * 1000) / 1000, self._command
        event = Event(time_s, self._id, kind, epoch, command_id, goal, reason)
        self._world.events.append(event)
        return event

    def _is_destination(self, goal: Goal, rider: Rider) -> bool:
        stop = self._world.stop_at(goal.position)
        return goal.kind is DROPOFF and stop == rider.request.destination


def _fetches(goals: Goals, pickup: Goal) -> bool:
    return any((goal.kind, goal.ride_id) == (pickup.kind, pickup.ride_id) for goal in goals)
