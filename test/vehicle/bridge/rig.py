"""A bridged vehicle on a stand-in stack, with a clock that the test turns."""

from amod_dispatch.protocol import Command, EventKind, Goal, GoalKind
from amod_dispatch.vehicle.bridge.alignment import Alignment
from amod_dispatch.vehicle.bridge.doors import DoorTimer
from amod_dispatch.vehicle.bridge.driver import StackDriver
from amod_dispatch.vehicle.bridge.memory import Memory
from amod_dispatch.vehicle.bridge.vehicle import BridgedVehicle
from amod_dispatch.vehicle.stacks.autoware.stack import AutowareStack
from amod_dispatch.vehicle.stacks.plain import PlainStack
from test.vehicle.bridge.stand_ins import Autoware, Body, GoalFollower

STEP_S = 0.1
RADIUS_M = 0.5
HOLD = Goal(GoalKind.HOLD, (0, 0))
PICKUP = Goal(GoalKind.PICKUP, (5, 0), "ann")
DROPOFF = Goal(GoalKind.DROPOFF, (15, 0), "ann")


def rebalance(x, y=0, heading_rad=None):
    return Goal(GoalKind.REBALANCE, (x, y), heading_rad=heading_rad)


class Rig:
    def __init__(self, kind=GoalFollower, stop_time_s=None, alignment=None, body=None, name="cab"):
        self.name, self.body = name, body or Body()
        self.stack = kind(self.body)
        self._stop_time_s, self._alignment = stop_time_s, alignment or Alignment.turned()
        self.now_s, self.count, self.is_lost = 0.0, 0, False
        self.restart(Memory())
        self.run(STEP_S)

    def restart(self, memory=None):
        memory = memory or self.vehicle.memory
        is_plain = not isinstance(self.stack, Autoware)
        stack = PlainStack(self.stack, RADIUS_M) if is_plain else AutowareStack(self.stack)
        self.driver = StackDriver(stack, self._alignment, RADIUS_M, 3 * RADIUS_M, memory.is_driving)
        self.vehicle = BridgedVehicle(self.name, self.driver, DoorTimer(self._stop_time_s), memory)

    def command(self, *goals, epoch=1):
        """Returns the answer."""
        self.count += 1
        self.latest = Command(self.name, epoch, self.count, goals)
        self.vehicle.handle_command(self.latest)
        return self.said(EventKind.ACCEPTED, EventKind.REFUSED, EventKind.FAILED)[-1]

    def said(self, *kinds):
        return [event for event in self.vehicle.events if event.kind in kinds]

    def run(self, seconds):
        for _ in range(round(seconds / STEP_S)):
            self.now_s += STEP_S
            self.stack.advance(STEP_S)
            pose, fault = (None, "lost") if self.is_lost else (self.body.pose, "")
            self.vehicle.step(self.now_s, pose, fault)

    def until(self, kind):
        """Returns the next event of that kind."""
        count, began_s = len(self.said(kind)), self.now_s
        while len(self.said(kind)) == count:
            assert self.now_s < began_s + 100, f"no {kind.name}"
            self.run(STEP_S)
        return self.said(kind)[count]

    def board(self):
        self.command(PICKUP, DROPOFF)
        self.until(EventKind.ARRIVED)
        self.vehicle.confirm(is_boarding=True)
