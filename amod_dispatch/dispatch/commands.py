"""Tells each vehicle its goals when they change, and again until it answers."""

from amod_dispatch.dispatch.ledger import Ledger
from amod_dispatch.dispatch.protocol import Command, Event, Goal, GoalKind
from amod_dispatch.dispatch.vehicles import Vehicle


class Commander:
    def __init__(self, ledger: Ledger, epoch: int, repeat_s: float) -> None:
        self._fleet = ledger.fleet
        self._changed = ledger.watch()
        self._epoch = epoch
        self._repeat_s = repeat_s
        self._count = 0
        self._told: dict[Vehicle, tuple[Goal, ...]] = {}
        self._latest: dict[Vehicle, Command] = {}
        self._unanswered_since_s: dict[Vehicle, float] = {}
        """In order of time."""

    def answer(self, vehicle: Vehicle, event: Event) -> bool:
        """Stops repeating the command that `event` answers. False if it is not the latest."""
        latest = self._latest.get(vehicle)
        if not latest or (event.epoch, event.command_id) != (latest.epoch, latest.command_id):
            return False
        self._unanswered_since_s.pop(vehicle, None)
        return True

    def forget(self, vehicle: Vehicle) -> None:
        """Makes the vehicle's goals go out as a new command, even if they are the same."""
        self._told.pop(vehicle, None)
        self._changed[vehicle] = None

    def due(self, now_s: float) -> list[Command]:
        vehicles = dict.fromkeys(self._overdue(now_s))
        for vehicle in self._changed:
            goals = vehicle.goals()
            if goals != self._told.get(vehicle):
                self._told[vehicle] = goals
                self._count += 1
                goals = goals or (Goal(GoalKind.HOLD, self._fleet.position_of(vehicle)),)
                self._latest[vehicle] = Command(vehicle.id, self._epoch, self._count, goals)
                vehicles[vehicle] = None
        self._changed.clear()
        for vehicle in vehicles:
            self._unanswered_since_s.pop(vehicle, None)
            self._unanswered_since_s[vehicle] = now_s
        return [self._latest[vehicle] for vehicle in vehicles]

    def _overdue(self, now_s: float) -> list[Vehicle]:
        overdue = []
        for vehicle, since_s in self._unanswered_since_s.items():
            if now_s - since_s < self._repeat_s:
                break
            overdue.append(vehicle)
        return overdue
