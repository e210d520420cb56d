"""The simulator node: a fleet, its riders, and the clock."""

import json
import time
from collections.abc import Callable, Iterator
from itertools import count

from rclpy.node import Node
from rosgraph_msgs.msg import Clock
from std_msgs.msg import Header, String

from amod_dispatch.arrays import as_points
from amod_dispatch.errors import InputError
from amod_dispatch.program import gc_tuning
from amod_dispatch.protocol import Report
from amod_dispatch.ros import topics
from amod_dispatch.ros.convert import messages
from amod_dispatch.ros.parameters import declare_settings, scenario_from_parameters
from amod_dispatch.ros.process import open_node, spin_for
from amod_dispatch.ros.simulator.fleet_links import FleetWideLink, PerVehicleLink
from amod_dispatch.ros.simulator.rider_link import RiderLink
from amod_dispatch.runs.console import follow
from amod_dispatch.runs.run import Run
from amod_dispatch.settings.dispatching import DispatchSettings

_POLL_S = 0.05
_REMINDER_PERIOD_S = 15.0
_HANDSHAKE_PERIOD_S = 0.25
_FREE_PERIOD_S = (0.02, 0.1)
"""The least and the most wall time between the fleet's reports, when not in lockstep."""


class SimulatorNode:
    def __init__(self, node: Node, run: Run) -> None:
        self._node = node
        self._run = run
        self._simulator = run.simulator
        self._settings = settings = run.scenario.settings
        if not (settings.fleet_topics or settings.time_scale):
            raise InputError("lockstep needs fleet_topics; without them, set a time_scale")
        declare_settings(node, run.scenario, leave_out=DispatchSettings)
        self._clock = topics.CLOCK.advertise(node)
        self._riders = RiderLink(node, run)
        topics.GROUND_PICTURE.subscribe(node, self._on_ground)
        self._link = (FleetWideLink if settings.fleet_topics else PerVehicleLink)(node, run)

    def connect(self) -> Iterator[None]:
        links = self._link, self._riders
        return self._wait_for(lambda: all(link.is_connected() for link in links), "a dispatcher")

    def steps(self, least_tick_s: float = 0.0) -> Iterator[None]:
        """Runs until every ride has ended, pausing often, so that the caller can stop it.

        In lockstep, each tick lasts at least `least_tick_s` of wall time.
        """
        yield from self.connect()
        if isinstance(self._link, FleetWideLink) and not self._settings.time_scale:
            yield from self._in_lockstep(self._link, least_tick_s)
        else:
            yield from self._free_running()

    def _in_lockstep(self, link: FleetWideLink, least_tick_s: float) -> Iterator[None]:
        def is_answered() -> bool:
            answer, received = link.answer, self._riders.statuses_received
            return bool(answer and answer.tick == link.tick and answer.statuses_sent <= received)

        # Tick 0 is repeated until answered, which shows that each node has discovered the other.
        link.tick = 0
        while not link.answer:
            link.publish(self._header(self._simulator.now_s), self._simulator.poses(), [])
            yield from self._spin_for(_HANDSHAKE_PERIOD_S)
        for link.tick in count(1):
            due_s = time.monotonic() + least_tick_s
            report = self._simulator.tick()
            link.requests_sent += len(report.requests)
            self._publish(report)
            yield from self._wait_for(is_answered, "the dispatcher's plan")
            if self._simulator.finished:
                return
            yield from self._spin_for(due_s - time.monotonic())

    def _free_running(self) -> Iterator[None]:
        scale, (shortest_s, longest_s) = self._settings.time_scale, _FREE_PERIOD_S
        period_s = min(max(self._settings.tick_s / scale / 5, shortest_s), longest_s)
        yield from self._spin_for(2 * _HANDSHAKE_PERIOD_S)
        started_s = time.monotonic()
        while not self._simulator.finished:
            elapsed_s = (time.monotonic() - started_s) * scale
            self._publish(self._simulator.advance(self._simulator.start_s + elapsed_s))
            yield from self._spin_for(period_s)

    def _header(self, now_s: float) -> Header:
        return messages.to_header(now_s, self._settings.map_frame)

    def _publish(self, report: Report) -> None:
        header = self._header(report.now_s)
        self._clock.publish(Clock(clock=header.stamp))
        self._riders.publish(header, report.requests)
        self._link.publish(header, report.poses, report.events)

    def _on_ground(self, ground: String) -> None:
        """Keeps the stops of the policy's regions for the report. Only the dispatcher has them."""
        self._run.stops = as_points(json.loads(ground.data)["policyStops"])

    def _wait_for(self, is_done: Callable[[], bool], what: str) -> Iterator[None]:
        remind_s = time.monotonic() + _REMINDER_PERIOD_S
        while not is_done():
            self._node.executor.spin_once(timeout_sec=_POLL_S)
            if time.monotonic() > remind_s:
                self._node.get_logger().warning(f"Still waiting for {what}")
                remind_s += _REMINDER_PERIOD_S
            yield

    def _spin_for(self, seconds: float) -> Iterator[None]:
        spin_for(self._node, seconds)
        yield


def simulate() -> int:
    """Runs the simulator node until every ride has ended, or it is told to stop."""
    with open_node("simulator") as node, gc_tuning():
        run = Run(scenario_from_parameters(node))
        follow(run, SimulatorNode(node, run).steps())
    return 0
