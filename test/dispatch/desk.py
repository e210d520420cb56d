import numpy as np

from amod_dispatch.city.site import Site
from amod_dispatch.city.travel import StreetGrid
from amod_dispatch.dispatch.dispatcher import Dispatcher
from amod_dispatch.policies.interface import NOBODY
from amod_dispatch.protocol import NO_GOAL, Event, EventKind, Poses, Request
from amod_dispatch.service.journal import Journal
from amod_dispatch.settings import Settings


class Desk:
    """A dispatcher, with the test in the place of its policy and its vehicles."""

    def __init__(self, site=None, journal=None, **settings):
        self.settings, self.site = Settings(**settings), site or Site(StreetGrid(10))
        self.journal = journal or Journal(None, self.settings.retention_s)
        self.now_s = 0.0
        self.restart()
        self.commands, self.statuses, self.handoffs = {}, {}, []
        self.locate(a=(0, 0), b=(900, 0))

    @property
    def dispatcher(self):
        self._dispatcher.set_time(self.now_s)
        return self._dispatcher

    def restart(self):
        self._dispatcher = Dispatcher(self.settings, self.site, self.journal.read())

    def wait(self, seconds, **positions):
        """Tick by tick, hearing from only the given vehicles."""
        for _ in range(int(seconds // self.settings.tick_s)):
            self.now_s += self.settings.tick_s
            self.locate(**positions)
            self.plan()

    def collect(self):
        self.journal.write(self.dispatcher.unsaved())
        outbox = self.dispatcher.outbox()
        self.commands |= {command.vehicle_id: command for command in outbox.commands}
        self.statuses |= {status.ride_id: status for status in outbox.statuses}
        self.handoffs += outbox.handoffs
        return outbox

    def locate(self, **positions):
        points = np.array(list(positions.values()), dtype=float).reshape(-1, 2)
        self.dispatcher.handle_poses(
            Poses(list(positions), points, points[:, 0] * 0, None, self.now_s)
        )
        return self.collect()

    def book(self, ride_id, origin=(100.0, 0.0), destination=(800.0, 0.0), **options):
        return self.send(Request(ride_id, self.now_s, origin, destination, **options))

    def send(self, request):
        self.dispatcher.handle_request(request)
        return self.collect()

    def snapshot(self):
        return self.dispatcher.snapshot(self.now_s)

    def plan(self, snapshot=None, set_down=None, **fetch):
        snapshot = snapshot or self.snapshot()
        plan, row = snapshot.plan.copy(), snapshot.vehicles.id.index
        for vehicle_id, ride_id in fetch.items():
            plan.fetch[row(vehicle_id)] = snapshot.riders.id.index(ride_id) if ride_id else NOBODY
        for vehicle_id, stop in (set_down or {}).items():
            plan.set_down_at[row(vehicle_id)] = stop
        self.dispatcher.apply(snapshot, plan)
        return self.collect()

    def give(self, snapshot=None, **lists):
        """Plans a list for each vehicle: its fixed goals, then rides by id and any other goals."""
        snapshot = snapshot or self.snapshot()
        plan, riders = snapshot.plan.copy(), snapshot.riders
        for vehicle_id, items in lists.items():
            goals = snapshot.vehicles.fixed_goals(row := snapshot.vehicles.id.index(vehicle_id))
            for item in items:
                goals += riders.goals(riders.id.index(item)) if isinstance(item, str) else (item,)
            plan.goals[row] = goals
        self.dispatcher.apply(snapshot, plan)
        return self.collect()

    def report(self, vehicle_id, *kinds, goal=None, reason=""):
        """Each is about `goal`, or else the first goal of the vehicle's latest command."""
        for kind in kinds:
            _, epoch, command_id, goals = self.commands[vehicle_id]
            about = goals[0] if kind in ("ARRIVED", "BOARDED", "ALIGHTED", "NO_SHOW") else NO_GOAL
            number = epoch, command_id
            event = Event(self.now_s, vehicle_id, EventKind[kind], *number, goal or about, reason)
            self.dispatcher.handle_event(event)
            outbox = self.collect()
        return outbox

    def board(self, ride_id, vehicle_id, **options):
        self.book(ride_id, **options)
        self.plan(**{vehicle_id: ride_id})
        self.report(vehicle_id, "ARRIVED", "BOARDED")

    def alarms(self):
        return self.dispatcher._supervisor.alarms.describe()

    def goals(self, vehicle_id):
        return [f"{g.kind.name} {g.ride_id}".strip() for g in self.commands[vehicle_id].goals]

    def state(self, ride_id):
        status = self.statuses[ride_id]
        return f"{status.state.name} {status.vehicle_id}".strip()
