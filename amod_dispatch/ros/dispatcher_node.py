"""The dispatcher node. docs/ros.md describes its topics."""

import math
import time
from collections.abc import Callable, Sequence
from contextlib import closing
from threading import Event
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray
from nav_msgs.msg import Odometry
from rclpy.clock import Clock
from rclpy.node import Node
from std_msgs.msg import Header

from amod_dispatch import msg
from amod_dispatch.dispatch.dispatcher import Dispatcher
from amod_dispatch.errors import exit_status
from amod_dispatch.policies.interface import Plan, Policy, Snapshot
from amod_dispatch.ros import conversions, fleet_conversions, topics
from amod_dispatch.ros.diagnostics import diagnose
from amod_dispatch.ros.parameters import declare_settings, scenario_from_parameters
from amod_dispatch.ros.planner import BackgroundPlanner
from amod_dispatch.ros.process import open_node
from amod_dispatch.ros.vehicle_topics import VehicleTopics
from amod_dispatch.runs.console import stop_signals
from amod_dispatch.scenario.scenario import Scenario
from amod_dispatch.settings import Section
from amod_dispatch.values import DAY_S

_WARN_EVERY_S = 5.0


class DispatcherNode:
    def __init__(self, node: Node, scenario: Scenario, policy: Policy) -> None:
        self._node = node
        self._settings = settings = scenario.settings
        self._epoch = time.time_ns() // 1_000_000
        self._dispatcher = Dispatcher(settings, scenario.travel, self._epoch)
        self._planner = BackgroundPlanner(node, policy, self._on_plan)
        self._plan_started_s = self._plan_ms = 0.0

        self._lockstep: msg.FleetState | None = None
        """The latest state from a simulator that sets the pace."""
        self._tick_is_due = False
        self._requests_heard = self._statuses_sent = 0

        self._statuses = topics.RIDE_STATUS.advertise(node)
        self._handoffs = topics.HANDOFFS.advertise(node)
        self._diagnostics = topics.DIAGNOSTICS.advertise(node)
        self._vehicles = VehicleTopics(node, settings.vehicle_ids, self._guarded(self._on_odometry))
        topics.REQUESTS.subscribe(node, self._guarded(self._on_request))
        topics.VEHICLE_EVENTS.subscribe(node, self._guarded(self._on_event))
        self._fleet_goals = None
        if settings.fleet_topics:
            self._fleet_goals = topics.FLEET_GOALS.advertise(node)
            topics.FLEET_STATE.subscribe(node, self._guarded(self._on_fleet_state))
        self._timer = node.create_timer(settings.tick_s, self._start_plan)
        node.create_timer(1.0, self._publish_diagnostics, clock=Clock())

    def close(self) -> None:
        self._planner.close()

    def _now_s(self) -> float:
        stamp = (
            self._lockstep.header.stamp if self._lockstep else self._node.get_clock().now().to_msg()
        )
        return conversions.from_stamp(stamp)

    def _guarded(self, handle: Callable[..., None]) -> Callable[..., None]:
        """Survives a message that makes no sense, and sends whatever a good one leads to."""

        def callback(*arguments: Any) -> None:
            try:
                handle(*arguments)
            except ValueError as error:
                warning = f"Ignored a {type(arguments[-1]).__name__} message: {error}"
                self._node.get_logger().warning(warning, throttle_duration_sec=_WARN_EVERY_S)
            if not self._lockstep:
                self._publish()
            elif self._tick_is_due and self._requests_heard >= self._lockstep.requests_sent:
                self._tick_is_due = False
                self._start_plan()

        return callback

    def _frame_fault(self, header: Header, source: str) -> str:
        if header.frame_id in ("", self._settings.map_frame):
            return ""
        return f"{source} is in the frame '{header.frame_id}', not '{self._settings.map_frame}'"

    def _on_request(self, message: msg.RideRequest) -> None:
        self._requests_heard += 1
        now_s = self._now_s()
        request = conversions.from_request(message, now_s)
        if fault := self._frame_fault(message.header, "the request"):
            self._dispatcher.refuse(request, fault)
        else:
            self._dispatcher.hear_request(request, now_s)

    def _on_event(self, message: msg.VehicleEvent) -> None:
        self._dispatcher.hear_event(conversions.from_event(message, self._now_s()))

    def _on_odometry(self, vehicle_id: str, message: Odometry) -> None:
        if fault := self._frame_fault(message.header, f"{vehicle_id}/odom"):
            raise ValueError(fault)
        self._dispatcher.hear_poses(conversions.from_odometry(message, vehicle_id), self._now_s())

    def _on_fleet_state(self, state: msg.FleetState) -> None:
        if fault := self._frame_fault(state.header, "fleet_state"):
            raise ValueError(fault)
        poses, events = fleet_conversions.from_fleet_state(state)
        if state.lockstep:
            self._timer.cancel()
            self._lockstep, self._tick_is_due = state, state.tick > 0
            if not state.tick:
                self._publish()
                return
        self._dispatcher.hear_poses(poses, self._now_s())
        for event in events:
            self._dispatcher.hear_event(event)

    def _start_plan(self) -> None:
        if self._planner.is_busy:
            return
        self._plan_started_s, now_s = time.perf_counter(), self._now_s()
        # A simulated clock starts at midnight. The wall clock's days are the local ones.
        is_simulated = self._lockstep or self._node.get_parameter("use_sim_time").value
        offset_s = 0 if is_simulated else time.localtime(now_s).tm_gmtoff
        self._planner.start(self._dispatcher.snapshot(now_s, (now_s + offset_s) % DAY_S))

    def _on_plan(self, snapshot: Snapshot, plan: Plan) -> None:
        self._dispatcher.apply(snapshot, plan)
        self._plan_ms = (time.perf_counter() - self._plan_started_s) * 1000
        self._publish(self._plan_ms)

    def _publish(self, plan_ms: float = math.nan) -> None:
        now_s = self._now_s()
        outbox = self._dispatcher.outbox(now_s)
        header = conversions.to_header(now_s, self._settings.map_frame)
        for status in outbox.statuses:
            self._statuses.publish(conversions.to_status(header, status))
        self._statuses_sent += len(outbox.statuses)
        for handoff in outbox.handoffs:
            self._handoffs.publish(conversions.to_handoff(header, handoff))
        for command in outbox.commands:
            if publisher := self._vehicles.goals.get(command.vehicle_id):
                publisher.publish(conversions.to_command(header, command))
        if self._fleet_goals and (outbox.commands or self._lockstep or not math.isnan(plan_ms)):
            goals = fleet_conversions.to_fleet_goals(header, self._epoch, outbox.commands)
            goals.plan_ms, goals.statuses_sent = plan_ms, self._statuses_sent
            if self._lockstep:
                goals.lockstep, goals.tick = True, self._lockstep.tick
            self._fleet_goals.publish(goals)

    def _publish_diagnostics(self) -> None:
        name, now_s = self._node.get_fully_qualified_name(), self._now_s()
        status = diagnose(name, self._dispatcher, now_s, self._plan_ms, self._settings.tick_s)
        header = conversions.to_header(now_s, "")
        self._diagnostics.publish(DiagnosticArray(header=header, status=[status]))


def serve(stop: Event, arguments: Sequence[str] | None = None) -> int:
    """Runs the node until `stop` is set."""
    with open_node("dispatcher", arguments) as node:
        scenario = scenario_from_parameters(node)
        declare_settings(node, scenario, (Section.CITY, Section.DISPATCH, Section.ROS))
        with closing(DispatcherNode(node, scenario, scenario.make_policy())):
            while not stop.is_set():
                node.executor.spin_once(timeout_sec=0.1)
    return 0


def main() -> int:
    with stop_signals() as stop:
        return exit_status("dispatcher", lambda: serve(stop))
