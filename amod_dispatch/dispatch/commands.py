"""Tells each vehicle its goals when they change, and again until it answers or finishes."""

import math

import numpy as np

from amod_dispatch.arrays import Floats, Point, as_points, grown, true_rows
from amod_dispatch.city.site import Site
from amod_dispatch.dispatch.berths import Berths
from amod_dispatch.dispatch.ledger import Ledger
from amod_dispatch.dispatch.vehicles import Vehicle
from amod_dispatch.protocol import ACCEPTED, HOLD, Command, Event, Goal, Goals
from amod_dispatch.settings import Settings


class Commander:
    def __init__(self, ledger: Ledger, site: Site, settings: Settings, epoch: int) -> None:
        self._fleet = ledger.fleet
        self._aliases = ledger.aliases
        self._berths = Berths(site, ledger.fleet)
        self._changed = ledger.watch()
        self._site = site
        self._settings = settings
        self.epoch = epoch
        self._count = 0
        self._repeat_s: Floats = np.zeros(0)
        self.set_off_s: Floats = np.zeros(0)
        """When each vehicle was given its first goal. Infinite for a vehicle that is holding."""
        self.expected_s: Floats = np.zeros(0)
        """How long each vehicle's first goal should take."""

    def answer(self, vehicle: Vehicle, event: Event, now_s: float) -> bool:
        """Records a vehicle's answer to a command, and returns whether that command is current."""
        latest = vehicle.command
        if not latest or event.command_id != latest.command_id or event.epoch != latest.epoch:
            return False
        # The command is repeated once its first goal is overdue, in case the report was lost.
        done_s = self.set_off_s.item(vehicle.index) + self.expected_s.item(vehicle.index)
        is_working = event.kind is ACCEPTED
        repeat_s = max(done_s, now_s) + 2 * self._settings.tick_s if is_working else math.inf
        self._repeat_s[vehicle.index], vehicle.answered_s = repeat_s, now_s
        return vehicle not in self._changed or vehicle.goals_to_send() == vehicle.sent_goals

    def renew(self, vehicle: Vehicle) -> None:
        """Makes the vehicle's goals go out as a new command, even if they are the same."""
        vehicle.sent_goals = None
        self._changed[vehicle] = None

    def raise_epoch_above(self, epoch: int) -> None:
        """Moves to an epoch above `epoch`, if not already there, and then renews every command."""
        if epoch >= self.epoch:
            self.epoch = epoch + 1
            for vehicle in self._fleet.vehicles:
                self.renew(vehicle)

    def repeat_all(self) -> None:
        self._repeat_s[:] = -math.inf

    def due(self, now_s: float) -> list[Command]:
        """The commands to send now: new ones, and repeats of those that need an answer."""
        self.make_room()
        for vehicle in self._berths.admitted():
            self.renew(vehicle)
        setting_off: dict[int, Point] = {}
        for vehicle in self._changed:
            goals, sent = vehicle.goals_to_send(), vehicle.sent_goals
            if goals != sent:
                if goals and not (sent and goals[0] == sent[0]):
                    setting_off[vehicle.index] = goals[0].position
                self._issue(vehicle, goals)
        self._changed.clear()
        if setting_off:
            rows = np.array(list(setting_off))
            ends = as_points(list(setting_off.values()))
            drive_s = self._site.travel.seconds(self._fleet.position[rows], ends)
            self.set_off_s[rows] = now_s
            self.expected_s[rows] = drive_s + self._settings.stop_time_s
        due = true_rows(self._repeat_s <= now_s)
        self._repeat_s[due] = now_s + self._settings.tick_s
        return [command for row in due.tolist() if (command := self._fleet.vehicles[row].command)]

    def make_room(self) -> None:
        """Extends the arrays to cover the vehicles that have joined."""
        size = len(self._fleet.vehicles)
        self._repeat_s = grown(self._repeat_s, size, math.inf)
        self.set_off_s = grown(self.set_off_s, size, math.inf)
        self.expected_s = grown(self.expected_s, size, 0)

    def _issue(self, vehicle: Vehicle, goals: Goals) -> None:
        vehicle.sent_goals, self._repeat_s[vehicle.index] = goals, -math.inf
        self._count += 1
        if self._site.berths:
            goals = self._berths.allot(vehicle, goals)
        if aliases := self._aliases:
            goals = tuple(g._replace(ride_id=aliases.get(g.ride_id, g.ride_id)) for g in goals)
        if not goals:
            self.set_off_s[vehicle.index] = math.inf
            goals = (Goal(HOLD, self._fleet.position_of(vehicle)),)
        if headings := self._site.headings_rad:
            goals = tuple(goal._replace(heading_rad=headings.get(goal.position)) for goal in goals)
        vehicle.command = Command(vehicle.id, self.epoch, self._count, goals)
