"""A run's headline figures."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from amod_dispatch.io.terminal import named_lines
from amod_dispatch.record.recorder import Record


def summarise(record: Record, plan_ms: Sequence[float]) -> dict[str, Any]:
    """Works out the figures of summary.json. One is None if there was nothing to measure."""
    riders = record.riders.values()
    completed = [rider for rider in riders if rider.status == "completed"]
    waits_s = [r.pickup_s - r.request.time_s for r in riders if r.pickup_s is not None]
    journeys_s = [r.arrival_s - r.request.time_s for r in completed if r.arrival_s is not None]
    legs = record.legs.columns()
    distance_m = float(legs.distance_m.sum())
    empty_m = float(legs.distance_m[[not ride_id for ride_id in legs.ride_id]].sum())
    return {
        "requests": len(riders),
        "completed": len(completed),
        "statuses": dict(Counter(rider.status for rider in riders)),
        "mean_wait_s": _figure(np.mean, waits_s),
        "p95_wait_s": _figure(np.percentile, waits_s, 95),
        "max_wait_s": _figure(np.max, waits_s),
        "mean_journey_s": _figure(np.mean, journeys_s),
        "distance_m": round(distance_m, 3),
        "empty_share": round(empty_m / distance_m, 6) if distance_m else None,
        "handoffs": sum(rider.handoffs for rider in riders),
        "mean_standing_s": _figure(np.mean, [rider.standing_s for rider in completed]),
        "reassignments": record.reassignments,
        "plan_ms_median": _figure(np.median, plan_ms),
        "plan_ms_p99": _figure(np.percentile, plan_ms, 99),
    }


def _figure(
    statistic: Callable[..., Any], values: Sequence[float], *arguments: int
) -> float | None:
    return round(float(statistic(values, *arguments)), 3) if values else None


def describe(summary: dict[str, Any]) -> str:
    """The summary as a few lines for a terminal."""

    def show(key: str, unit: str = " s", scale: float = 1) -> str:
        return "n/a" if summary[key] is None else f"{summary[key] * scale:,.1f}{unit}"

    others = "".join(
        f", {count:,} {status}"
        for status, count in summary["statuses"].items()
        if status != "completed"
    )
    lines = {
        "Policy": f"{summary['policy']}, with {summary['vehicles']:,} vehicles",
        "Rides": f"{summary['completed']:,} of {summary['requests']:,} completed{others}",
        "Wait": f"{show('mean_wait_s')} mean, {show('p95_wait_s')} at the 95th percentile, "
        f"{show('max_wait_s')} longest",
        "Journey": f"{show('mean_journey_s')} mean, from request to arrival",
        "Driving": f"{show('distance_m', ' km', 0.001)}, {show('empty_share', '%', 100)} empty",
        "Changes": f"{summary['handoffs']:,} handoffs, {summary['reassignments']:,} reassignments",
        "Planning": f"{show('plan_ms_median', ' ms')} median, "
        f"{show('plan_ms_p99', ' ms')} at the 99th percentile",
        "Run time": show("wall_s"),
    }
    return named_lines(lines)
