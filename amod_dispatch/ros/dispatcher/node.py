"""The dispatcher node. docs/ros.md describes its topics."""

import calendar
import math
import time
from collections.abc import Callable
from contextlib import ExitStack, closing
from threading import Event
from typing import Any

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from rclpy.node import Node
from std_msgs.msg import Header

from amod_dispatch.compiled import compile_all
from amod_dispatch.policies.interface import Snapshot
from amod_dispatch.program import gc_tuning
from amod_dispatch.ros import topics
from amod_dispatch.ros.convert import messages
from amod_dispatch.ros.dispatcher.alerts import Alerts
from amod_dispatch.ros.dispatcher.diagnostics import diagnose
from amod_dispatch.ros.dispatcher.display import Display
from amod_dispatch.ros.dispatcher.heartbeat import Heartbeat
from amod_dispatch.ros.dispatcher.operator_services import offer_services
from amod_dispatch.ros.dispatcher.planner import BackgroundPlanner, Result
from amod_dispatch.ros.dispatcher.publishers import Publishers
from amod_dispatch.ros.dispatcher.state_services import offer_state
from amod_dispatch.ros.dispatcher.subscriptions import Subscriptions
from amod_dispatch.ros.parameters import declare_settings, scenario_from_parameters, state_file
from amod_dispatch.ros.process import announce_often, open_node, spin_until
from amod_dispatch.ros.timers import fleet_timer, steady_timer
from amod_dispatch.service.journal import Journal
from amod_dispatch.service.service import Service
from amod_dispatch.settings import Settings
from amod_dispatch.settings.kinds import DAY_S
from amod_dispatch.settings.simulation import SimulationSettings

_FLUSH_PERIOD_S = 0.02
"""How often the journal is written and the outbox sent, so that a burst shares one write."""


class DispatcherNode:
    def __init__(self, node: Node, service: Service) -> None:
        self._node = node
        self._service = service
        self._settings = settings = service.scenario.settings
        self._alerts = Alerts(node, max(settings.silence_timeout_s, 10 * settings.tick_s))
        self._planner = BackgroundPlanner(node, self._on_result)
        self._plan_started_s = self._plan_ms = 0.0

        self._subscriptions = Subscriptions(node, service, self._alerts, self._on_lockstep_tick)
        self._publishers = Publishers(node, self._subscriptions.vehicles, settings.fleet_topics)
        self._diagnostics = topics.DIAGNOSTICS.advertise(node)
        Display(node, service, self._alerts, self._node_figures)
        offer_services(node, service, self._flush)
        offer_state(node, service, self._flush, self._header, self._health)
        self._ticker = fleet_timer(node, settings.tick_s, self._on_tick)
        deadline_s = settings.plan_deadline_s or settings.tick_s / 2
        self._deadline = fleet_timer(node, deadline_s, self._on_deadline)
        self._deadline.cancel()
        self._flusher = steady_timer(node, _FLUSH_PERIOD_S, self._flush)
        steady_timer(node, 1.0, self._report_health)

    def close(self) -> None:
        self._planner.close()

    def _on_tick(self) -> None:
        if self._planner.is_result_awaited:
            return
        if self._planner.is_busy:
            self._fall_back("the policy is still busy with an earlier tick")
        else:
            self._planner.start(self._snapshot(), self._service.solve)
            self._deadline.reset()

    def _on_lockstep_tick(self, tick: int) -> None:
        if tick:
            self._planner.start(self._snapshot(), self._service.solve)
        else:
            for timer in (self._ticker, self._deadline, self._flusher):
                timer.cancel()
            self._publish(math.nan, tick)

    def _on_deadline(self) -> None:
        self._planner.abandon()
        self._fall_back("the policy missed its deadline")

    def _on_result(self, snapshot: Snapshot, result: Result) -> None:
        self._deadline.cancel()
        try:
            self._service.apply(snapshot, result.result())
        except Exception as error:
            # A simulation that quietly swapped policies would give false results.
            if self._subscriptions.lockstep:
                raise
            self._fall_back(f"the policy failed with {error!r:.200}")
        else:
            self._finish_tick()

    def _fall_back(self, cause: str) -> None:
        self._deadline.cancel()
        self._alerts.warn(f"fell back to plain matching: {cause}")
        self._service.apply(self._snapshot(), None)
        self._finish_tick()

    def _snapshot(self) -> Snapshot:
        self._plan_started_s = time.perf_counter()
        return self._subscriptions.dispatcher().snapshot(self._time_of_day_s(), self._is_weekend())

    def _is_weekend(self) -> bool | None:
        if self._subscriptions.uses_sim_time:
            return self._service.scenario.is_weekend(self._subscriptions.clock_s())
        return time.localtime(self._subscriptions.clock_s()).tm_wday >= calendar.SATURDAY

    def _time_of_day_s(self) -> float:
        clock_s, is_simulated = self._subscriptions.clock_s(), self._subscriptions.uses_sim_time
        # A simulated clock starts at midnight. The wall clock's days are the local ones.
        offset_s = 0 if is_simulated else time.localtime(clock_s).tm_gmtoff
        return (clock_s + offset_s) % DAY_S

    def _node_figures(self) -> dict[str, float]:
        return {"timeOfDayS": self._time_of_day_s(), "planMs": self._plan_ms}

    def _finish_tick(self) -> None:
        self._plan_ms = (time.perf_counter() - self._plan_started_s) * 1000
        lockstep = self._subscriptions.lockstep
        self._publish(self._plan_ms, lockstep.tick if lockstep else None)

    def _flush(self) -> None:
        if not self._subscriptions.lockstep:
            # `fleet_goals` holds only changes, so a new subscriber needs every command again.
            if (watch := self._publishers.goals_watch) and watch.has_new_subscriber():
                self._service.dispatcher.repeat_commands()
            self._publish(math.nan, None)
            if repeats := self._publishers.statuses.repeats(self._service.dispatcher):
                self._publishers.statuses.publish(self._header(), repeats, in_lockstep=False)
            # However long the disk took, messages get their turn before the next write.
            self._flusher.reset()

    def _publish(self, plan_ms: float, tick: int | None) -> None:
        epoch, outbox = self._service.dispatcher.epoch, self._service.outbox()
        for warning in outbox.warnings:
            self._alerts.warn(warning)
        self._publishers.publish(self._header(), outbox, epoch, plan_ms, tick)

    def _header(self) -> Header:
        return messages.to_header(self._subscriptions.clock_s(), self._settings.map_frame)

    def _health(self) -> DiagnosticStatus:
        name = self._node.get_fully_qualified_name()
        return diagnose(name, self._service, self._plan_ms, self._alerts.recent())

    def _report_health(self) -> None:
        clock_s, dispatcher = self._subscriptions.clock_s(), self._service.dispatcher
        if self._subscriptions.uses_sim_time and not clock_s and dispatcher.open_rides:
            self._alerts.warn("use_sim_time is set, and nothing publishes /clock")
        self._alerts.check_qos(self._subscriptions.topics, [topics.FLEET_GOALS])
        self._alerts.log_alarms(dispatcher.alarms())
        header = messages.to_header(clock_s, "")
        self._diagnostics.publish(DiagnosticArray(header=header, status=[self._health()]))


def serve(stop: Event, service_class: Callable[[Settings, Any], type[Service]]) -> int:
    """Runs the dispatcher node until `stop` is set, on the Service that `service_class` picks."""
    announce_often()
    with open_node("dispatcher") as node, gc_tuning(), ExitStack() as stack:
        heartbeat = Heartbeat(node)
        scenario = scenario_from_parameters(node)
        settings, journal = scenario.settings, None
        declare_settings(node, scenario, leave_out=SimulationSettings)
        if path := state_file(node, settings.journal, ".sqlite"):
            journal = stack.enter_context(closing(Journal(path, settings.retention_s)))
        # Without a journal, the wall clock is what makes each epoch higher than the last.
        epoch = time.time_ns() // 1_000_000
        service = service_class(settings, node.get_logger())(scenario, journal, epoch)
        compile_all()
        heartbeat.wait_for_rivals(stop)
        stack.enter_context(closing(DispatcherNode(node, service)))
        heartbeat.start(service)
        if path:
            rides = service.dispatcher.open_rides
            node.get_logger().info(f"Dispatching, with {rides} open rides from the journal {path}")
        spin_until(node, stop.is_set)
    return 0
