"""Keeps the vehicle's side of the protocol in docs/ros.md."""

import math
from collections import deque

from amod_dispatch.protocol import NO_GOAL, Command, Event, EventKind, Goal, GoalKind
from amod_dispatch.vehicle.bridge.availability import Availability
from amod_dispatch.vehicle.bridge.cabin import Cabin
from amod_dispatch.vehicle.bridge.driver import Driver
from amod_dispatch.vehicle.bridge.memory import Memory
from amod_dispatch.vehicle.stacks.interface import Pose

_FAILURE = "it has been set to failed"


class BridgedVehicle:
    """It reads no clock. Its caller saves `memory`, then stamps and sends `events`."""

    def __init__(
        self, vehicle_id: str, driver: Driver, cabin: Cabin, has_failed: bool = False
    ) -> None:
        self._id = vehicle_id
        self._driver = driver
        self._cabin = cabin
        self._has_failed = has_failed
        self._availability = Availability()
        self._command: Command | None = None
        self._refusal = ""
        """Why it is not carrying out the newest command."""
        self._goals: deque[Goal] = deque()
        self._is_there = False
        """It has reached its first goal, a pickup, and is free to leave without the rider."""
        self.events: list[Event] = []

    @property
    def memory(self) -> Memory:
        return Memory(tuple(self._cabin.done), self._has_failed, self._driver.is_driving)

    @property
    def trouble(self) -> str:
        refusal = self._refusal and f"refused its goals: {self._refusal}"
        return _FAILURE if self._has_failed else self._availability.outage or refusal

    @property
    def activity(self) -> str:
        if goal := self._stop():
            verb = "board" if goal.kind is GoalKind.PICKUP else "alight"
            return f"waiting for {goal.ride_id} to {verb}"
        if self._goals:
            return f"driving to {self._goals[0].kind.name} {self._goals[0].ride_id}".strip()
        return "holding" if self._command else "waiting for the dispatcher"

    def handle_command(self, command: Command, objection: str = "") -> None:
        last = self._command
        if last and _number(command) < _number(last):
            return
        if not last or command.epoch > last.epoch:
            self._availability.announce()
        self._command = command
        goals = self._still_to_do(command.goals)
        if not last or _number(command) > _number(last):
            self._refusal = objection or self._objection(goals)
            if not self._refusal:
                self._adopt(goals)
            elif not last:
                self._driver.halt()
        self._answer()
        if (stop := self._stop()) and not self._refusal:
            self._report(EventKind.ARRIVED, stop)

    def step(self, now_s: float, pose: Pose | None, pose_fault: str = "") -> None:
        progress = self._driver.step(now_s, pose)
        if progress.has_arrived:
            self._arrive()
        elif progress.refusal:
            self._give_up(progress.refusal)

        if self._is_there and self._cabin.expects(self._goals[0]):
            self._open_door()
        if self._cabin.is_time_up(now_s) and not progress.has_open_door:
            self._close_door()

        outage = _FAILURE if self._has_failed else pose_fault or progress.outage
        if self._availability.is_due(now_s, outage) and self._command:
            if self._has_failed:
                self._answer()
            elif reason := self._availability.outage:
                self._report(EventKind.OUT_OF_SERVICE, reason=reason)
            else:
                self._report(EventKind.IN_SERVICE)

    def confirm(self, is_boarding: bool) -> str:
        """Somebody says that the rider is in, or out. Raises ValueError if nobody is due to be."""
        goal = self._stop()
        if not goal or is_boarding != (goal.kind is GoalKind.PICKUP):
            verb = "board" if is_boarding else "alight"
            raise ValueError(f"nobody is due to {verb}: {self._id} is {self.activity}")
        if self._is_there:
            self._open_door()
        self._close_door()
        return f"{goal.ride_id} has {'boarded' if is_boarding else 'alighted'}"

    def set_failed(self, has_failed: bool) -> str:
        """A failed vehicle's rider is taken to have left it, to wait for another."""
        if has_failed:
            if not (self._driver.pose or self._cabin.is_empty):
                raise ValueError(f"{self._id} has had no pose, so its rider could not be found")
            if self._driver.pose:
                self._cabin.evacuate(self._driver.pose.position)
            self._has_failed = True
            self._give_up(_FAILURE)
        self._has_failed = has_failed
        self._availability.announce()
        return f"{self._id} {'has failed' if has_failed else 'is repaired'}"

    def _stop(self) -> Goal | None:
        """The goal at which it is waiting for a rider to get in or out."""
        return self._goals[0] if self._is_there else self._cabin.at_door

    def _still_to_do(self, goals: tuple[Goal, ...]) -> deque[Goal]:
        """Drops the goals that are done, and reports them again: the dispatcher missed that."""
        left = deque(goals)
        while left and left[0].ride_id:
            if done := self._cabin.done_as(left[0]):
                self._report_done(done)
            elif not self._cabin.is_doing(left[0]):
                break
            left.popleft()
        return left

    def _objection(self, goals: deque[Goal]) -> str:
        if self._has_failed:
            return _FAILURE
        if not all(math.isfinite(x) for g in goals for x in (*g.position, g.heading_rad or 0)):
            return "a goal is not finite"
        return self._cabin.objection(goals[0] if goals else None)

    def _adopt(self, goals: deque[Goal]) -> None:
        carries_on = bool(goals and self._goals) and goals[0] == self._goals[0]
        is_cut_short = bool(goals and self._goals) and self._is_cut_short(self._goals[0], goals[0])
        self._goals = goals
        if goals:
            self._cabin.prepare_for(goals[0])
        if self._cabin.at_door or carries_on:
            return
        if is_cut_short:
            self._driver.pull_up()
        else:
            self._set_off()

    def _is_cut_short(self, before: Goal, after: Goal) -> bool:
        """Whether the rider is to get out where the vehicle last said it was, having cancelled."""
        is_drop_off = after.kind is GoalKind.DROPOFF and after.step == before.step
        return is_drop_off and self._driver.has_reported(after.position)

    def _set_off(self) -> None:
        self._is_there = False
        if self._goals and self._goals[0].kind is not GoalKind.HOLD:
            self._driver.head_for(self._goals[0])
        else:
            self._goals.clear()
            self._driver.halt()

    def _give_up(self, reason: str) -> None:
        self._refusal = reason
        self._adopt(deque())
        self._answer()

    def _arrive(self) -> None:
        goal = self._goals[0]
        self._report(EventKind.ARRIVED, goal)
        if goal.kind is GoalKind.PICKUP:
            self._is_there = True
        elif goal.kind is GoalKind.REBALANCE:
            self._goals.popleft()
            self._set_off()
        else:
            self._open_door()

    def _open_door(self) -> None:
        self._is_there = False
        self._cabin.open(self._goals.popleft())

    def _close_door(self) -> None:
        self._report_done(self._cabin.close())
        self._set_off()

    def _answer(self) -> None:
        kind = EventKind.REFUSED if self._refusal else EventKind.ACCEPTED
        last_done = self._cabin.done[-1] if self._cabin.done else NO_GOAL
        if self._has_failed:
            self._report(EventKind.FAILED, last_done, _FAILURE)
        else:
            self._report(kind, last_done, self._refusal)

    def _report_done(self, goal: Goal) -> None:
        is_pickup = goal.kind is GoalKind.PICKUP
        self._report(EventKind.BOARDED if is_pickup else EventKind.ALIGHTED, goal)

    def _report(self, kind: EventKind, goal: Goal = NO_GOAL, reason: str = "") -> None:
        number = _number(self._command) if self._command else (0, 0)
        self.events.append(Event(0.0, self._id, kind, *number, goal, reason))


def _number(command: Command) -> tuple[int, int]:
    return command.epoch, command.command_id
