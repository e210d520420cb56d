"""Books rides on the Nav2 example, with each fault among them, and checks where riders board."""

import math
import random
import time

from lifecycle_msgs.msg import Transition
from lifecycle_msgs.srv import ChangeState

from amod_dispatch.arrays import Point
from amod_dispatch.msg import Handoff, RideStatus, VehicleEvent
from amod_dispatch.protocol import Cancellation, Request
from amod_dispatch.ros import topics
from amod_dispatch.ros.convert import messages
from amod_dispatch.ros.process import spin_for
from amod_dispatch.ros.tools.session import call
from amod_dispatch.srv import GetFleet
from benchmarks.nav2 import handoff
from benchmarks.nav2.example import ROBOTS, Example

PLACES = [
    (1, 3.5),
    (2.8, 1),
    (3, 5),
    (5, 1.2),
    (5.8, 2.8),
    (4.5, 7),
    (8, 1.8),
    (8, 6.8),
    (10.8, 4.8),
]
IN_THE_BLOCK = 8.0, 4.4
FARTHEST_M = 1.0
"""How far a robot may stop from a rider's goal. Beside another, Nav2 stops up to 0.75 m short."""


class Rides:
    def __init__(self, example: Example) -> None:
        self._example = example
        self._requests = topics.REQUESTS.advertise(example.node)
        self.statuses: dict[str, RideStatus] = {}
        self.handoffs: list[Handoff] = []
        self.errors_m: dict[tuple[str, int, int], float] = {}
        """How far the robot truly was from each goal at which a rider got in or out."""
        self.faults: list[str] = []
        topics.RIDE_STATUS.subscribe(example.node, self._on_status)
        topics.HANDOFFS.subscribe(example.node, self.handoffs.append)
        topics.VEHICLE_EVENTS.subscribe(example.node, self._on_event)

    def run(self, count: int) -> list[str]:
        """Completes `count` ordinary rides besides those with faults. Returns what went wrong."""
        self._await_fleet()
        self._cancellation()
        self._unreachable()
        self._handoff()
        self._restart()
        for server in "amcl", "bt_navigator":
            self._deactivation(server)
        rng = random.Random(0)
        for number in range(count):
            self._example.until(lambda: self._open() < 3, "a ride to end")
            self._book(f"ride{number}", *rng.sample(PLACES, 2))
        self._example.until(lambda: not self._open(), "the last rides")
        for number in range(count):
            self._expect(f"ride{number}", RideStatus.COMPLETED)
        completed = sum(status.state == status.COMPLETED for status in self.statuses.values())
        worst_m = max(self.errors_m.values())
        print(f"{completed} rides completed. Riders got in and out at most {worst_m:.2f} m away")
        self._check(worst_m <= FARTHEST_M, "a rider got in or out at the wrong place")
        return self.faults

    def _cancellation(self) -> None:
        self._book("cancelled", (1.0, 5.0), (11.0, 7.0))
        self._await_state("cancelled", RideStatus.RIDING)
        robot, where = self.statuses["cancelled"].vehicle_id, self._example.true_position
        self._example.until(lambda: where[robot][0] > 4, "the robot to get going")
        self._requests.publish(messages.to_request(Cancellation("cancelled"), "map"))
        self._expect("cancelled", RideStatus.CANCELLED)
        print("Cancelled on board, and let off at {:.1f}, {:.1f}".format(*where[robot]), flush=True)

    def _unreachable(self) -> None:
        began_s = time.monotonic()
        self._book("unreachable", IN_THE_BLOCK, PLACES[0])
        self._book("meanwhile", PLACES[2], PLACES[3])
        self._expect("unreachable", RideStatus.FAILED)
        reason = self.statuses["unreachable"].reason
        print(f"After {time.monotonic() - began_s:.0f} s: {reason}", flush=True)
        self._check(reason.startswith("the pickup cannot be reached"), "the place was not blamed")
        self._expect("meanwhile", RideStatus.COMPLETED)

    def _handoff(self) -> None:
        self._book("handoff", (1.0, 5.0), handoff.DESTINATION)
        self._expect("handoff", RideStatus.COMPLETED)
        done = [each for each in self.handoffs if each.state == each.COLLECTED]
        pairs = [(each.giving_vehicle_id, each.taking_vehicle_id) for each in done]
        print(f"Handoffs: {pairs}", flush=True)
        self._check([sorted(pair) for pair in pairs] == [list(ROBOTS)], "the handoff was not made")

    def _restart(self) -> None:
        self._book("restart", (10.8, 4.8), (1.0, 3.5))
        self._await_state("restart", RideStatus.RIDING)
        began_s, robot = time.monotonic(), self.statuses["restart"].vehicle_id
        self._example.kill_nav2(robot)
        self._example.until(lambda: self._in_service() < len(ROBOTS), "the outage to be noticed")
        noticed_s = time.monotonic() - began_s
        self._await_fleet()
        back_s = time.monotonic() - began_s
        self._expect("restart", RideStatus.COMPLETED)
        print(f"Nav2 killed: noticed in {noticed_s:.0f} s, back after {back_s:.0f} s", flush=True)

    def _deactivation(self, server: str) -> None:
        took_s = []
        for transition, in_service in (
            (Transition.TRANSITION_DEACTIVATE, len(ROBOTS) - 1),
            (Transition.TRANSITION_ACTIVATE, len(ROBOTS)),
        ):
            service = f"/{ROBOTS[0]}/{server}/change_state"
            call(
                self._example.node, ChangeState, service, 120, transition=Transition(id=transition)
            )
            began_s = time.monotonic()
            self._example.until(lambda n=in_service: self._in_service() == n, f"{server}'s state")
            took_s.append(time.monotonic() - began_s)
        print(
            "{} inactive: noticed in {:.1f} s, back in {:.1f} s".format(server, *took_s), flush=True
        )

    def _await_fleet(self) -> None:
        self._example.until(lambda: self._in_service() == len(ROBOTS), "both robots")

    def _in_service(self) -> int:
        spin_for(self._example.node, 0.2)
        fleet = call(self._example.node, GetFleet, "get_fleet", 120)
        return sum(fleet.in_service)

    def _book(self, ride_id: str, origin: Point, destination: Point) -> None:
        request = messages.to_request(Request(ride_id, 0, origin, destination), "map")
        self._requests.publish(request)
        self._example.until(lambda: ride_id in self.statuses, f"{ride_id} to be booked")

    def _open(self) -> int:
        return sum(status.state < status.COMPLETED for status in self.statuses.values())

    def _await_state(self, ride_id: str, state: int) -> None:
        self._example.until(lambda: self.statuses[ride_id].state >= state, f"{ride_id} to go on")

    def _expect(self, ride_id: str, state: int) -> None:
        self._await_state(ride_id, RideStatus.COMPLETED)
        status = self.statuses[ride_id]
        self._check(status.state == state, f"{ride_id} ended as {status.state}: {status.reason}")

    def _check(self, is_right: bool, fault: str) -> None:
        if not is_right:
            self.faults.append(fault)

    def _on_status(self, status: RideStatus) -> None:
        self.statuses[status.ride_id] = status

    def _on_event(self, event: VehicleEvent) -> None:
        goal, position = event.goal, event.goal.pose.position
        if event.kind == event.ARRIVED and goal.ride_id:
            error_m = math.dist(
                self._example.true_position[event.vehicle_id], (position.x, position.y)
            )
            self.errors_m.setdefault((goal.ride_id, goal.leg, goal.kind), error_m)
