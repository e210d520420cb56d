"""Timers that go on firing when the system clock is stepped, as NTP and GNSS receivers do."""

from collections.abc import Callable

from rclpy.clock import Clock, ClockType  # noqa: TID251
from rclpy.node import Node
from rclpy.timer import Timer


def steady_timer(node: Node, period_s: float, callback: Callable[[], None]) -> Timer:
    """A timer on real time, even if the node uses simulated time."""
    return node.create_timer(period_s, callback, clock=Clock(clock_type=ClockType.STEADY_TIME))


def fleet_timer(node: Node, period_s: float, callback: Callable[[], None]) -> Timer:
    """A timer on simulated time if the node uses that, and otherwise on real time."""
    if node.get_parameter("use_sim_time").value:
        return node.create_timer(period_s, callback)
    return steady_timer(node, period_s, callback)
