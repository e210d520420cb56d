import numpy as np

from amod_dispatch.city.travel import StreetGrid
from amod_dispatch.dispatch.dispatcher import Dispatcher
from amod_dispatch.dispatch.protocol import Event, EventKind, Poses, Request
from amod_dispatch.policies.interface import NOBODY
from amod_dispatch.settings import Settings


class Desk:
    """A dispatcher, with the test in the place of its policy and its vehicles."""

    def __init__(self, **settings):
        self.dispatcher = Dispatcher(Settings(**settings), StreetGrid(10))
        self.now_s = 0.0
        self.commands, self.statuses, self.handoffs = {}, {}, []
        self.locate(a=(0, 0), b=(900, 0))

    def collect(self):
        outbox = self.dispatcher.outbox(self.now_s)
        self.commands |= {command.vehicle_id: command for command in outbox.commands}
        self.statuses |= {status.ride_id: status for status in outbox.statuses}
        self.handoffs += outbox.handoffs
        return outbox

    def locate(self, **positions):
        points = np.array(list(positions.values()), dtype=float)
        self.dispatcher.hear_poses(Poses(list(positions), points, points[:, 0] * 0), self.now_s)
        return self.collect()

    def book(self, ride_id, origin=(100.0, 0.0), destination=(800.0, 0.0), **options):
        return self.send(Request(ride_id, self.now_s, origin, destination, **options))

    def send(self, request):
        self.dispatcher.hear_request(request, self.now_s)
        return self.collect()

    def snapshot(self):
        return self.dispatcher.snapshot(self.now_s, self.now_s)

    def plan(self, snapshot=None, set_down=None, **fetch):
        snapshot = snapshot or self.snapshot()
        plan, row = snapshot.plan.copy(), snapshot.vehicles.id.index
        for vehicle_id, ride_id in fetch.items():
            plan.fetch[row(vehicle_id)] = snapshot.riders.id.index(ride_id) if ride_id else NOBODY
        for vehicle_id, stop in (set_down or {}).items():
            plan.set_down_at[row(vehicle_id)] = stop
        self.dispatcher.apply(snapshot, plan)
        return self.collect()

    def report(self, vehicle_id, *kinds, goal=None):
        """Each is about `goal`, or else the first goal of the vehicle's latest command."""
        for kind in kinds:
            _, epoch, command_id, goals = self.commands[vehicle_id]
            event = Event(
                self.now_s, vehicle_id, EventKind[kind], epoch, command_id, goal or goals[0]
            )
            self.dispatcher.hear_event(event)
            outbox = self.collect()
        return outbox

    def board(self, ride_id, vehicle_id, **options):
        self.book(ride_id, **options)
        self.plan(**{vehicle_id: ride_id})
        self.report(vehicle_id, "ARRIVED", "BOARDED")

    def goals(self, vehicle_id):
        return [f"{g.kind.name} {g.ride_id}".strip() for g in self.commands[vehicle_id].goals]

    def state(self, ride_id):
        status = self.statuses[ride_id]
        return f"{status.state.name} {status.vehicle_id}".strip()
