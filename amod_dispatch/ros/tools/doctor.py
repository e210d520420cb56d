"""Checks a running fleet for `amod doctor`, and says what to fix."""

from collections.abc import Callable, Iterator
from itertools import product
from typing import Any

import numpy as np
from diagnostic_msgs.msg import DiagnosticStatus
from nav_msgs.msg import OccupancyGrid
from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, ReliabilityPolicy

from amod_dispatch.arrays import as_points
from amod_dispatch.errors import InputError, RunError
from amod_dispatch.ros import topics
from amod_dispatch.ros.process import spin_until
from amod_dispatch.ros.tools.fleet_monitor import FleetMonitor
from amod_dispatch.ros.tools.reachability import faults_on_grid, faults_on_site, place
from amod_dispatch.ros.tools.session import dispatchers, printable
from amod_dispatch.scenario.scenario import Scenario

_MOST_FAULTS = 10
_AREA_MARGIN = 0.25
"""How far a vehicle may stray outside the area, as a share of the area's size."""
_SHARED_TOPICS = (
    topics.REQUESTS,
    topics.VEHICLE_EVENTS,
    topics.FLEET_STATE,
    topics.FLEET_REQUESTS,
    topics.FLEET_STATUSES,
    topics.FLEET_GOALS,
    topics.RIDE_STATUS,
    topics.HANDOFFS,
)


class NotCheckedError(Exception):
    """Raised by one of the doctor's checks that cannot be made, with the reason."""


class Doctor:
    """Runs checks on a live fleet. Each check is a method that yields faults, with remedies."""

    def __init__(
        self, node: Node, map_topic: str | None, listen_s: float, timeout_s: float
    ) -> None:
        self._node = node
        self._map_topic = map_topic
        if not spin_until(node, lambda: bool(dispatchers(node)), timeout_s):
            raise RunError(f"the dispatcher's name was not discovered in {timeout_s:g} s")
        self._monitor = monitor = FleetMonitor(node)
        self._grids: list[OccupancyGrid] = []
        self._settings, self._use_sim_time = monitor.read_settings(timeout_s)
        monitor.collect(listen_s, timeout_s)
        if map_topic:
            topic = topics.Topic(map_topic, OccupancyGrid, 1, latched=True)
            topic.subscribe(node, self._grids.append)
            spin_until(node, lambda: bool(self._grids), timeout_s)
        self._scenario = Scenario(self._settings)
        self._positions = {
            name: v.position for name, v in sorted(monitor.vehicles.items()) if v.position
        }

    def report(self) -> int:
        """Prints each check's findings, and returns 1 if there is anything to fix, or else 0."""
        checks: dict[str, tuple[Callable[[], Iterator[str]], str]] = {
            "dispatcher": (self._dispatcher, f"{self._monitor.dispatcher} has no warnings"),
            "vehicles": (self._vehicles, f"{len(self._positions)} heard"),
            "frames": (self._frames, f"every pose is in {self._settings.map_frame!r}"),
            "clocks": (self._clocks, "every stamp agrees with the dispatcher's clock"),
            "QoS": (self._qos, "every publisher matches its subscribers"),
            "stops": (self._stops, "each can be reached"),
        }
        has_faults = False
        for name, (check, all_well) in checks.items():
            faults, verdict = [], ("ok", all_well)
            try:
                for fault in check():
                    faults.append(("FIX", fault))
            except NotCheckedError as cause:
                verdict = "?", str(cause)
            except InputError as error:
                verdict = "?", f"run this where the dispatcher's files are: {error}"
            if more := len(faults[_MOST_FAULTS:]):
                faults[_MOST_FAULTS:] = [("FIX", f"and {more:,} more")]
            for mark, text in faults or [verdict]:
                print(f"{mark:<4} {name:<11} {printable(text)}")
            has_faults |= bool(faults)
        return int(has_faults)

    def _dispatcher(self) -> Iterator[str]:
        if len(running := dispatchers(self._node)) > 1:
            yield f"{len(running)} are running; stop all but one (a killed one lingers for 20 s)"
        if (health := self._monitor.health) and health.level != DiagnosticStatus.OK:
            yield f"it warns: {health.message} (see docs/operations.md)"

    def _vehicles(self) -> Iterator[str]:
        monitor, listed = self._monitor, self._settings.vehicle_ids
        bridges = monitor.bridges.latest
        if not (monitor.vehicles or bridges or listed):
            yield f"none was heard; run a bridge in the namespace {monitor.namespace}/<vehicle>"
        for name in sorted({*monitor.vehicles, *bridges, *listed}):
            seen, odom = monitor.vehicles[name], f"{monitor.namespace}/{name}/odom"
            if name in bridges and bridges[name].level != DiagnosticStatus.OK:
                yield f"{name}'s bridge says: {bridges[name].message}"
            elif not seen.position:
                yield f"{name} was not heard; publish {odom}, also while it is parked"
            if not (seen.position and seen.has_own_topics):
                continue
            if listed and name not in listed:
                yield f"{name} is ignored; add it to the dispatcher's vehicle_ids"
            if len(self._peers(odom)[0]) > 1:
                yield f"several nodes publish {odom}; give the fleet a namespace of its own"
            if not (self._peers(f"{name}/goal")[1] or self._peers(topics.FLEET_GOALS.name)[1]):
                yield f"nothing takes {name}'s goals; run a bridge, or subscribe to {name}/goal"

    def _frames(self) -> Iterator[str]:
        frame, corners = self._settings.map_frame, as_points(self._settings.area)
        self._need_vehicles()
        area = self._scenario.frame.to_map(corners) if len(corners) else None
        for name, position in self._positions.items():
            if wrong := self._monitor.vehicles[name].frames - {"", frame}:
                yield (
                    f"{name}'s pose is in {min(wrong)!r:.60}, not {frame!r}; publish the localised "
                    "pose, or set map_frame"
                )
            elif area is not None:
                reach_m = np.ptp(area, axis=0) / 2 + _AREA_MARGIN * np.ptp(area, axis=0).max()
                if not (np.abs(position - area.mean(axis=0)) <= reach_m).all():
                    yield (
                        f"{name} is at {place(position)}, far outside the area; check area, and "
                        "the bridge's stack_origin and stack_yaw_deg"
                    )

    def _clocks(self) -> Iterator[str]:
        if self._use_sim_time and not self._monitor.clock_s:
            yield "the dispatcher has use_sim_time, and hears no /clock; publish it, or unset that"
            return
        self._need_vehicles()
        for name in self._positions:
            seen = self._monitor.vehicles[name]
            skew_s = min(seen.skews_s, key=abs, default=0.0)
            if len(seen.stamps_s) > 1 and seen.stamps_s[0] and len(set(seen.stamps_s)) == 1:
                yield f"{name}'s stamp never changes, so it counts as silent; stamp each pose anew"
            elif abs(skew_s) > max(2 * self._settings.tick_s, 2.0):
                way = "ahead" if skew_s > 0 else "behind"
                yield (
                    f"{name}'s clock is {abs(skew_s):,.0f} s {way}; "
                    f"set its use_sim_time to {str(self._use_sim_time).lower()}, as the "
                    "dispatcher's is, and synchronise the clocks"
                )

    def _qos(self) -> Iterator[str]:
        names = {*self._monitor.vehicles, *self._settings.vehicle_ids}
        prefix = f"{self._monitor.namespace}/"
        wanted = {prefix + topic.name for topic in _SHARED_TOPICS}
        wanted |= {prefix + t.of(name).name for name in names for t in (topics.ODOM, topics.GOAL)}
        for topic in sorted(wanted & dict(self._node.get_topic_names_and_types()).keys()):
            for publisher, subscriber in product(*self._peers(topic)):
                if cause := _qos_mismatch(publisher, subscriber):
                    pair = f"{subscriber.node_name} cannot hear {publisher.node_name}"
                    yield f"{pair} on {topic}; {cause}"

    def _stops(self) -> Iterator[str]:
        if not self._settings.stops:
            raise NotCheckedError("none are set, so vehicles may be sent to wait anywhere")
        site = self._scenario.site
        yield from faults_on_site(site)
        reports = self._monitor.bridges.latest.values()
        cars = sum(item.value == "autoware" for report in reports for item in report.values)
        if cars > 1 and (single := len(site.stops) - len(site.berths)):
            yield (
                f"{single} have one berth, where Autoware waits behind another vehicle for ever; "
                "add berths with the column berth_of"
            )
        if self._map_topic and not self._grids:
            yield f"no latched OccupancyGrid was heard on {self._map_topic}; check --map"
        elif self._grids:
            yield from faults_on_grid(
                site, self._positions, self._grids[-1], self._settings.map_frame
            )
            self._need_vehicles()
        elif not self._settings.roads:
            raise NotCheckedError(f"{len(site.stops)} are set; to check the way to them, add --map")

    def _need_vehicles(self) -> None:
        if not self._positions:
            raise NotCheckedError("no vehicle was heard")

    def _peers(self, topic: str) -> tuple[list[Any], list[Any]]:
        """A topic's publishers, and its subscribers other than this node."""
        subscribers = self._node.get_subscriptions_info_by_topic(topic)
        others = [peer for peer in subscribers if peer.node_name != self._node.get_name()]
        return self._node.get_publishers_info_by_topic(topic), others


def _qos_mismatch(publisher: Any, subscriber: Any) -> str:
    offered, wanted = publisher.qos_profile, subscriber.qos_profile
    if publisher.topic_type != subscriber.topic_type:
        return f"one has {subscriber.topic_type} and the other {publisher.topic_type}"
    if wanted.reliability == ReliabilityPolicy.RELIABLE != offered.reliability:
        return "make the publisher reliable"
    if wanted.durability == DurabilityPolicy.TRANSIENT_LOCAL != offered.durability:
        return "make the subscriber volatile"
    return ""
