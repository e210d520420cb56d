"""The vehicle's side of the protocol in docs/ros.md, for simulated and real vehicles alike."""

from collections.abc import Callable, Sequence
from typing import Protocol

from amod_dispatch.arrays import Point
from amod_dispatch.fleet.schedule import seating_objection
from amod_dispatch.protocol import (
    ACCEPTED,
    ALIGHTED,
    ARRIVED,
    BOARDED,
    HANDOFF,
    HOLD,
    NO_GOAL,
    PICKUP,
    SET_DOWNS,
    Command,
    Event,
    EventKind,
    Goal,
    Goals,
)

_GOALS_REMEMBERED = 8


class Driver(Protocol):
    """Whatever drives the vehicle. It ends a drive with the agent's `arrive` or `give_up`."""

    def objection(self, goals: Goals) -> str:
        """Why the driver will not take on these goals. Empty if it will."""

    def head_for(self, goal: Goal) -> None: ...

    def halt(self) -> None: ...


class VehicleAgent:
    """The state machine that works through a vehicle's goals, and reports what happens.

    It decides what to do next. Its owner tells it when a drive has ended, when a rider has come,
    and when a rider has got in or out.
    """

    def __init__(
        self,
        vehicle_id: str,
        driver: Driver,
        on_doors_open: Callable[[Goal], None],
        stamp_s: Callable[[], float],
        events: list[Event],
    ) -> None:
        """Makes an agent that stamps its reports by `stamp_s`, and adds them to `events`."""
        self._id = vehicle_id
        self._driver = driver
        self._on_doors_open = on_doors_open
        self._stamp_s = stamp_s
        self._events = events
        self.command_number: tuple[int, int] | None = None
        """The epoch and the id of the newest command."""
        self.goals: Goals = ()
        """The goals that are left, without the one in `at_door`."""
        self.on_board: dict[str, Goal] = {}
        """The pickup of each rider who has boarded and not yet alighted, by ride."""
        self.at_door: Goal | None = None
        """The goal whose rider is getting in or out. No command interrupts that."""
        self.awaits_rider = False
        """Whether the vehicle has reached its first goal, a pickup, and the rider has not come."""
        self.refusal = ""
        """Why the vehicle is not carrying out the newest command."""
        self.failure = ""
        """Why the vehicle cannot take any command, until its owner clears this."""
        self._done: dict[tuple[str, int, bool], Event] = {}
        self._last_done = NO_GOAL
        self._may_have_forgotten = False

    @property
    def done(self) -> Goals:
        """The latest goals at which a rider boarded or alighted, oldest first."""
        return tuple(event.goal for event in self._done.values())

    def restore(self, done: Sequence[Goal]) -> None:
        """Restores who is on board, from the goals that were `done` before a restart.

        That record may be incomplete, so a command to set down an unknown rider is then believed.
        """
        self._may_have_forgotten = True
        for goal in done:
            self.on_board.clear()
            self._remember(goal)

    def handle_command(self, command: Command, objection: str = "") -> None:
        """Adopts or refuses the newest command, and answers it. Any `objection` refuses it."""
        number, last = (command.epoch, command.command_id), self.command_number
        if last and number < last:
            return
        self.command_number = number
        # Most commands only drop the goal that has just been done.
        is_known = bool(self.goals) and command.goals == self.goals
        goals = self.goals if is_known else self._still_to_do(command.goals)
        if number != last:
            self.refusal = (
                objection
                or self.failure
                or ("" if is_known else self._seating_objection(goals))
                or self._driver.objection(goals)
            )
            if not (self.refusal or is_known):
                self._adopt(goals)
            elif not last:
                self._driver.halt()
        self.answer()

    def answer(self) -> None:
        """Says whether the newest command is being carried out, and which goal was last done."""
        if self.failure:
            self.report(EventKind.FAILED, self._last_done, self.failure)
        elif self.refusal:
            self.report(EventKind.REFUSED, self._last_done, self.refusal)
        else:
            self.report(ACCEPTED, self._last_done)

    def report_service(self, outage: str) -> None:
        """Says that the vehicle has failed, is out of service by an `outage`, or is in service."""
        if self.failure:
            self.answer()
        else:
            self.report(EventKind.OUT_OF_SERVICE if outage else EventKind.IN_SERVICE, reason=outage)

    def report(self, kind: EventKind, goal: Goal = NO_GOAL, reason: str = "") -> None:
        self._events.append(self._event(kind, goal, reason))

    def arrive(self) -> None:
        """Reports reaching the first goal, and waits for its rider, lets them out, or goes on."""
        goal = self.goals[0]
        self.report(ARRIVED, goal)
        if goal.kind is PICKUP:
            self.awaits_rider = True
        elif goal.kind in SET_DOWNS:
            self.open_doors()
        else:
            self.goals = self.goals[1:]
            self.set_off()

    def open_doors(self) -> None:
        """Begins the boarding or the alighting at the first goal."""
        goal = self.goals[0]
        self.at_door, self.goals, self.awaits_rider = goal, self.goals[1:], False
        self._on_doors_open(goal)

    def close_doors(self) -> Goal:
        """Reports that the rider is in or out, and returns that goal. `set_off` drives on."""
        goal, self.at_door = self.at_door, None
        assert goal
        self._events.append(self._remember(goal))
        return goal

    def set_off(self) -> None:
        """Heads for the first goal, or halts if there is none."""
        self.awaits_rider = False
        if self.goals and self.goals[0].kind is not HOLD:
            self._driver.head_for(self.goals[0])
        else:
            self.goals = ()
            self._driver.halt()

    def leave_without_rider(self) -> None:
        """Reports a no-show, and goes on to the goals of other rides."""
        missed = self.goals[0]
        self.report(EventKind.NO_SHOW, missed)
        self.goals = tuple(goal for goal in self.goals if goal.ride_id != missed.ride_id)
        self.set_off()

    def give_up(self, reason: str) -> None:
        """Drops the goals, and refuses the command that gave them."""
        self.refusal = reason
        self._adopt(())
        self.answer()

    def fail(self, reason: str) -> None:
        """Drops the goals, and refuses every command for as long as `failure` is set."""
        self.failure = self.refusal = reason
        self._adopt(())

    def set_down_early(self, place: Point) -> None:
        """Begins to let the rider out here, in place of the goal that the vehicle was bound for."""
        pickup = next(iter(self.on_board.values()))
        self.goals = (Goal(HANDOFF, place, pickup.ride_id, pickup.leg), *self.goals[1:])
        self.open_doors()

    def evacuate(self, place: Point) -> None:
        """Notes that everyone has left the vehicle here. Its next answer tells the dispatcher."""
        if self.at_door and self.at_door.kind in SET_DOWNS:
            self._remember(self.at_door)
        self.at_door = None
        for pickup in list(self.on_board.values()):
            self._remember(Goal(HANDOFF, place, pickup.ride_id, pickup.leg))

    def _still_to_do(self, goals: Goals) -> Goals:
        """Drops the goals that are done, and reports them again, as the dispatcher missed them."""
        while goals and goals[0].ride_id:
            key = goals[0].key
            if done := self._done.get(key):
                self._events.append(done)
            elif not (self.at_door and self.at_door.key == key):
                break
            goals = goals[1:]
        return goals

    def _seating_objection(self, goals: Goals) -> str:
        if before := self.at_door or self._forgotten_pickup(goals):
            return seating_objection((before, *(goals or [NO_GOAL])), self.on_board)
        return seating_objection(goals or (NO_GOAL,), self.on_board)

    def _forgotten_pickup(self, goals: Goals) -> Goal | None:
        """The pickup that must have been done before a restart, if the goals are to make sense."""
        may_be = self._may_have_forgotten and goals and not (self.on_board or self.at_door)
        return goals[0]._replace(kind=PICKUP) if may_be and goals[0].kind in SET_DOWNS else None

    def _adopt(self, goals: Goals) -> None:
        if pickup := self._forgotten_pickup(goals):
            self._remember(pickup)
        carries_on = bool(goals and self.goals) and goals[0] == self.goals[0]
        self.goals = goals
        if not (self.at_door or carries_on):
            self.set_off()

    def _remember(self, goal: Goal) -> Event:
        """Notes that the goal's rider has got in or out, and returns the event that says so."""
        if goal.kind is PICKUP:
            self.on_board[goal.ride_id] = goal
        else:
            self.on_board.pop(goal.ride_id, None)
        event, key = self._event(BOARDED if goal.kind is PICKUP else ALIGHTED, goal), goal.key
        self._done.pop(key, None)
        self._done[key], self._last_done = event, goal
        if len(self._done) > _GOALS_REMEMBERED:
            del self._done[next(iter(self._done))]
        return event

    def _event(self, kind: EventKind, goal: Goal, reason: str = "") -> Event:
        epoch, command_id = self.command_number or (0, 0)
        return Event(self._stamp_s(), self._id, kind, epoch, command_id, goal, reason)
