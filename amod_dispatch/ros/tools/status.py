"""Asks a dispatcher for its vehicles and open rides, and lays them out as tables."""

import time
from collections.abc import Sequence
from typing import Any

from rclpy.node import Node

from amod_dispatch.protocol import RideStatus
from amod_dispatch.ros.convert import fleet_messages
from amod_dispatch.ros.process import spin_for, spin_until
from amod_dispatch.ros.tools.bridge_diagnostics import BridgeDiagnostics
from amod_dispatch.ros.tools.session import call, printable
from amod_dispatch.srv import GetFleet, GetRides

_BRIDGE_PERIOD_S = 1.0


def describe(node: Node, most_rows: int | None, listen_s: float, timeout_s: float) -> str:
    began_s, bridges = time.monotonic(), BridgeDiagnostics(node)
    fleet = call(node, GetFleet, "get_fleet", timeout_s)
    rides, open_rides = _open_rides(node, most_rows, timeout_s)
    spin_for(node, began_s + listen_s - time.monotonic())
    spin_until(node, bridges.have_all_reported, began_s + _BRIDGE_PERIOD_S - time.monotonic())

    figures = (f"{item.key.replace('_', ' ')} {item.value}" for item in fleet.health.values)
    lines = [f"{fleet.health.name}: {fleet.health.message}", ", ".join(figures)]
    vehicles = _vehicle_rows(fleet, bridges)
    titles = "Vehicle", "x, y (m)", "Goal", "Service", "Its bridge says"
    lines += _table(titles, vehicles[:most_rows], len(vehicles))
    rows = [(ride.ride_id, ride.state.name, ride.vehicle_id, ride.reason) for ride in rides]
    lines += _table(("Ride", "State", "Vehicle", "Reason"), rows, open_rides)
    return "\n".join(map(printable, lines))


def _open_rides(node: Node, most: int | None, timeout_s: float) -> tuple[list[RideStatus], int]:
    """The statuses of the oldest open rides, up to `most`, and how many are open in all."""
    rides: list[RideStatus] = []
    start = 0
    while True:
        page = call(node, GetRides, "get_rides", timeout_s, start=start, limit=most or 0)
        rides += fleet_messages.from_fleet_statuses(page.rides)
        if most or not (start := page.next_start):
            return rides, page.open_rides if most else len(rides)


def _vehicle_rows(fleet: Any, bridges: BridgeDiagnostics) -> list[tuple[str, ...]]:
    # A bridge that has no pose is unknown to the dispatcher, and says why.
    rows = dict.fromkeys(bridges.latest, ("not heard", "", ""))
    goals = fleet_messages.from_goal_columns(fleet.goal)
    columns = fleet.vehicle_id, fleet.x_m, fleet.y_m, fleet.silent, fleet.in_service, goals
    for name, x, y, is_silent, in_service, goal in zip(*columns, strict=True):
        position = "not heard" if is_silent else f"{x:.1f}, {y:.1f}"
        rows[name] = position, f"{goal.kind.name} {goal.ride_id}", "" if in_service else "out"
    messages = {name: report.message for name, report in bridges.latest.items()}
    return [(name, *row, messages.get(name, "")) for name, row in sorted(rows.items())]


def _table(titles: tuple[str, ...], rows: Sequence[Sequence[str]], total: int) -> list[str]:
    """Lays out a table without its empty columns, and says how many of `total` are left out."""
    if not rows:
        return []
    columns = [column for column in zip(titles, *rows, strict=True) if any(column[1:])]
    widths = [max(map(len, column)) for column in columns]
    lines = [""] + [
        "  ".join(map(str.ljust, row, widths)).rstrip() for row in zip(*columns, strict=True)
    ]
    if left_out := total - len(rows):
        lines.append(f"and {left_out:,} more; --all shows them")
    return lines
