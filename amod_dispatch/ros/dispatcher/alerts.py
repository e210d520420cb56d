"""Logs the dispatcher's warnings without flooding the log, and checks peers' clocks and QoS."""

import time
from collections.abc import Iterable

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy, ReliabilityPolicy

from amod_dispatch.ros.topics import Topic

_REPEAT_S = 30.0
_MOST_ALERTS = 100


class Alerts:
    def __init__(self, node: Node, clock_tolerance_s: float) -> None:
        self._node = node
        self._clock_tolerance_s = clock_tolerance_s
        self._raised_s: dict[str, float] = {}
        self._alarms: list[str] = []

    def recent(self) -> list[str]:
        since_s = time.monotonic() - _REPEAT_S
        self._raised_s = {text: at_s for text, at_s in self._raised_s.items() if at_s > since_s}
        return list(self._raised_s)

    def warn(self, text: str) -> None:
        if text not in self._raised_s and len(self._raised_s) < _MOST_ALERTS:
            self._raised_s[text] = time.monotonic()
            self._node.get_logger().warning(text)

    def log_alarms(self, alarms: list[str]) -> None:
        """Logs each of the dispatcher's alarms once, when it begins."""
        for alarm in sorted(set(alarms) - set(self._alarms))[:_MOST_ALERTS]:
            self._node.get_logger().warning(f"needs help: {alarm}")
        self._alarms = alarms

    def check_clock(self, source: str, stamp_s: float, now_s: float, age_s: float = 0.0) -> None:
        """Warns if a message's stamp, which may rightly be `age_s` old, is far from now."""
        tolerance_s = self._clock_tolerance_s
        if stamp_s and not now_s - age_s - tolerance_s <= stamp_s <= now_s + tolerance_s:
            self.warn(
                f"the stamps of {source} are far {'ahead of' if stamp_s > now_s else 'behind'} "
                "this node's clock; check use_sim_time and clock synchronisation"
            )

    def check_qos(self, subscribed: Iterable[Topic], published: Iterable[Topic]) -> None:
        """Warns of peers whose QoS does not match this node's, which DDS leaves unconnected."""
        for topic in subscribed:
            for peer in self._node.get_publishers_info_by_topic(topic.name):
                if peer.qos_profile.reliability == ReliabilityPolicy.BEST_EFFORT:
                    fault = "its QoS is best effort, and must be reliable"
                    self.warn(f"{peer.node_name} cannot be heard on {topic.name}: {fault}")
        for topic in published:
            for peer in self._node.get_subscriptions_info_by_topic(topic.name):
                if peer.qos_profile.durability == DurabilityPolicy.TRANSIENT_LOCAL:
                    fault = "its QoS is transient local, and must be volatile"
                    self.warn(f"{peer.node_name} cannot hear {topic.name}: {fault}")
