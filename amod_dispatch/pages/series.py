"""The numbers behind a report's charts. They count every ride, even if the replay is a sample."""

from typing import Any

import numpy as np

from amod_dispatch.arrays import Floats, Ints
from amod_dispatch.city.regions import Regions
from amod_dispatch.io.json_arrays import rounded
from amod_dispatch.record.activity import Intervals, fleet_use
from amod_dispatch.record.run_log import Details, Legs, Rides, RunLog
from amod_dispatch.settings.kinds import DAY_S

_ROUND_STEPS_S = np.array([1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 10800, 21600])


def round_edges(start_s: float, end_s: float, most_bins: float) -> Floats:
    """The edges of time bins that cover a span, each of a round length such as 5 minutes."""
    least_s = (end_s - start_s) / most_bins
    fitting_s = _ROUND_STEPS_S[least_s <= _ROUND_STEPS_S]
    step_s = float(fitting_s[0] if len(fitting_s) else np.ceil(least_s / DAY_S) * DAY_S)
    return np.arange(start_s // step_s, end_s // step_s + 2) * step_s


def waits_by_time(rides: Rides, span_s: tuple[float, float]) -> dict[str, Any]:
    edges_s = round_edges(*span_s, most_bins=np.clip(len(rides) / 15, 12, 100))
    served = ~np.isnan(rides.pickup_s)
    bins = _split(rides.requested_s[served], rides.wait_s[served], edges_s)
    return {
        "edgesS": edges_s.tolist(),
        "requests": np.histogram(rides.requested_s, edges_s)[0].tolist(),
        "meanS": rounded([waits.mean() if len(waits) else np.nan for waits in bins]),
        "p95S": _percentiles(bins, 95),
    }


def wait_histogram(rides: Rides) -> dict[str, Any]:
    wait_s = rides.wait_s[~np.isnan(rides.pickup_s)].clip(min=0)
    # A few very long waits would squeeze all the others into one bar.
    longest_s = min(wait_s.max(), 2 * np.percentile(wait_s, 95)) if len(wait_s) else 0
    edges_s = round_edges(0, longest_s, most_bins=50)
    riders = np.histogram(wait_s, edges_s)[0]
    beyond = len(wait_s) - int(riders.sum())
    return {"edgesS": edges_s.tolist(), "riders": riders.tolist(), "beyond": beyond}


def waits_by_region(regions: Regions, totals: Floats) -> dict[str, Any]:
    """Each region's riders and mean wait, from rows of x, y, riders and their total wait."""
    region = regions.locate(totals[:, :2])
    riders, total_s = (np.bincount(region, column, len(regions)) for column in totals[:, 2:].T)
    return {"riders": riders.tolist(), "meanS": rounded(total_s / np.where(riders, riders, np.nan))}


def fleet_by_time(log: RunLog, activities: Ints) -> dict[str, Any]:
    """The number of vehicles at each activity, and of riders not yet picked up, through a run."""
    edges_s = np.linspace(*log.span_s, num=121)
    rides, use = log.rides, fleet_use(log, activities, edges_s)
    until_s = np.where(np.isnan(rides.pickup_s), _given_up_s(log), rides.pickup_s)
    queue = Intervals(np.arange(len(rides)), rides.requested_s, until_s)
    return {
        "edgesS": rounded(edges_s),
        "vehicles": [rounded(count) for count in use.values()],
        "waiting": rounded(queue.mean_count(edges_s)),
    }


def handoffs_by_time(
    legs: Legs, changes: tuple[Ints, Ints], span_s: tuple[float, float]
) -> dict[str, Any]:
    edges_s = round_edges(*span_s, most_bins=40)
    counts = np.histogram(legs.end_s[changes[0]], edges_s)[0]
    return {"edgesS": edges_s.tolist(), "count": counts.tolist()}


def plans_by_time(details: Details, span_s: tuple[float, float]) -> dict[str, Any] | None:
    if not len(details.plan_ms):
        return None
    edges_s = round_edges(*span_s, most_bins=np.clip(len(details.plan_ms) / 4, 1, 100))
    bins = _split(details.plan_at_s, details.plan_ms, edges_s)
    return {
        "edgesS": edges_s.tolist(),
        "medianMs": _percentiles(bins, 50),
        "longestMs": _percentiles(bins, 100),
    }


def _given_up_s(log: RunLog) -> Floats:
    """When each ride that nobody picked up ended, or its request's time if that is unknown."""
    rides, told_s = log.rides, {e.request_id: e.time_s for e in log.events or [] if e.request_id}
    ended_s = rides.requested_s.copy()
    for row in np.flatnonzero(np.isnan(rides.pickup_s)).tolist():
        is_open = rides.status[row] == "open"
        ended_s[row] = log.span_s[1] if is_open else told_s.get(rides.id[row], ended_s[row])
    return ended_s


def _split(sorted_s: Floats, values: Floats, edges_s: Floats) -> list[Floats]:
    return np.split(values, np.searchsorted(sorted_s, edges_s[1:-1]))


def _percentiles(bins: list[Floats], rank: int) -> list[float | None]:
    return rounded([np.percentile(values, rank) if len(values) else np.nan for values in bins])
