"""Lays a survey out as tables."""

from collections.abc import Sequence

from amod_dispatch.ros.tools.session import printable
from amod_dispatch.ros.tools.survey import Sighting, Survey


def describe(survey: Survey, most_rows: int | None) -> str:
    assert survey.health
    figures = (f"{item.key.replace('_', ' ')} {item.value}" for item in survey.health.values)
    lines = [f"{survey.dispatcher}: {survey.health.message}", ", ".join(figures)]
    vehicles = [(name, *_columns(seen)) for name, seen in sorted(survey.vehicles.items())]
    lines += _table(("Vehicle", "x, y (m)", "Goal", "Its bridge says"), vehicles, most_rows)
    rides = [
        (ride.ride_id, ride.state.name, ride.vehicle_id, ride.reason)
        for ride in survey.open_rides.values()
    ]
    lines += _table(("Ride", "State", "Vehicle", "Reason"), rides, most_rows)
    return "\n".join(map(printable, lines))


def _columns(vehicle: Sighting) -> tuple[str, str, str]:
    position = "{:.1f}, {:.1f}".format(*vehicle.position) if vehicle.position else "not heard"
    goal = f"{vehicle.goal.kind.name} {vehicle.goal.ride_id}" if vehicle.goal else ""
    return position, goal, vehicle.bridge.message if vehicle.bridge else ""


def _table(titles: tuple[str, ...], rows: Sequence[Sequence[str]], most: int | None) -> list[str]:
    """Leaves out the columns that are empty."""
    if not rows:
        return []
    columns = [column for column in zip(titles, *rows[:most], strict=True) if any(column[1:])]
    padded = [[cell.ljust(max(map(len, column))) for cell in column] for column in columns]
    lines = ["", *("  ".join(row).rstrip() for row in zip(*padded, strict=True))]
    if left_out := len(rows) - len(rows[:most]):
        lines.append(f"and {left_out:,} more; --all shows them")
    return lines
