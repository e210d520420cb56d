"""What each vehicle was doing when, worked out from its legs."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from amod_dispatch.arrays import Bools, Floats, Ints
from amod_dispatch.record.run_log import (
    IN_SERVICE,
    NOBODY,
    OUT_OF_SERVICE,
    REBALANCE,
    Legs,
    RunLog,
    rows_of,
)

_SAME_TIME_S = 0.002
"""Two times this close count as the same, since the files give times to a millisecond."""


class Activity(IntEnum):
    """What a vehicle is doing, as maps and charts show it."""

    CARRYING = 0
    AT_KERB = 1
    FETCHING = 2
    REBALANCING = 3
    IDLE = 4
    OUT_OF_SERVICE = 5
    STALE = 6
    """A vehicle that is silent or stalled. Only the live map shows this, never a run's report."""


@dataclass(frozen=True)
class Intervals:
    """Intervals of time as parallel arrays, each of which belongs to a vehicle."""

    vehicle: Ints
    start_s: Floats
    end_s: Floats

    def mean_count(self, edges_s: Floats) -> Floats:
        """The mean number of intervals under way, in each time bin between `edges_s`."""
        spent_s = _time_since(self.start_s, edges_s) - _time_since(self.end_s, edges_s)
        return np.diff(spent_s) / np.diff(edges_s)


def leg_activities(log: RunLog) -> Ints:
    legs = log.legs
    is_loaded = legs.ride != NOBODY
    if log.events is None:
        # A pickup that was called off looks just like rebalancing.
        is_rebalancing = ~(np.roll(is_loaded, -1) & _has_next(legs))
    else:
        orders = [event for event in log.events if event.event == REBALANCE]
        vehicle = rows_of((order.vehicle_id for order in orders), log.details.vehicle_ids)
        ordered = _sort_key(log, vehicle, np.array([order.time_s for order in orders]))
        ordered, started = np.sort(ordered), _sort_key(log, legs.vehicle, legs.start_s)
        before, after = (np.searchsorted(ordered, started + s * _SAME_TIME_S) for s in (-1, 1))
        is_rebalancing = after > before
    empty = np.where(is_rebalancing, Activity.REBALANCING, Activity.FETCHING)
    return np.where(is_loaded, Activity.CARRYING, empty)


def outages(log: RunLog) -> Intervals:
    """The intervals in which vehicles were out of service, from when they finished their rides."""
    left_s: dict[str, float] = {}
    intervals = []
    for event in log.events or []:
        if event.event == OUT_OF_SERVICE:
            left_s.setdefault(event.vehicle_id, event.time_s)
        elif event.event == IN_SERVICE and event.vehicle_id in left_s:
            intervals.append((event.vehicle_id, left_s.pop(event.vehicle_id), event.time_s))
    intervals += [(vehicle_id, time_s, log.span_s[1]) for vehicle_id, time_s in left_s.items()]
    vehicle = rows_of((interval[0] for interval in intervals), log.details.vehicle_ids)
    start_s, end_s = np.array([interval[1:] for interval in intervals]).reshape(-1, 2).T
    if intervals and len(legs := log.legs):
        started = _sort_key(log, legs.vehicle, legs.start_s)
        last = np.searchsorted(started, _sort_key(log, vehicle, end_s) - _SAME_TIME_S) - 1
        free_s = legs.end_s[last] + log.stop_time_s * (legs.ride[last] != NOBODY)
        has_driven = (legs.vehicle[last] == vehicle) & (last >= 0)
        start_s = np.where(has_driven, np.maximum(start_s, free_s), start_s)
    kept = (vehicle != NOBODY) & (start_s < end_s)
    return Intervals(vehicle[kept], start_s[kept], end_s[kept])


def fleet_use(log: RunLog, activities: Ints, edges_s: Floats) -> dict[Activity, Floats]:
    """The mean number of vehicles at each activity, in each time bin between `edges_s`."""
    legs, intervals = log.legs, {Activity.AT_KERB: _kerb_stops(log.legs, log.stop_time_s)}
    for activity in (Activity.CARRYING, Activity.FETCHING, Activity.REBALANCING):
        rows = activities == activity
        intervals[activity] = Intervals(legs.vehicle[rows], legs.start_s[rows], legs.end_s[rows])
    intervals[Activity.OUT_OF_SERVICE] = outages(log)
    use = {activity: interval.mean_count(edges_s) for activity, interval in intervals.items()}
    use[Activity.IDLE] = (fleet_size(log) - np.sum(list(use.values()), axis=0)).clip(min=0)
    return dict(sorted(use.items()))


def fleet_size(log: RunLog) -> int:
    """A run's number of vehicles. Without details.json, the log lists only those that drove."""
    stated = log.summary.get("vehicles")
    return max(len(log.details.vehicle_ids), stated if isinstance(stated, int) else 0)


def vehicle_changes(legs: Legs) -> tuple[Ints, Ints]:
    """Finds each handoff, as the rows of the rider's last leg before it and first leg after it."""
    loaded = np.flatnonzero(legs.ride != NOBODY)
    loaded = loaded[np.lexsort((legs.start_s[loaded], legs.ride[loaded]))]
    before, after = loaded[:-1], loaded[1:]
    drives_on = (after == before + 1) & _has_next(legs)[before]
    changes = (legs.ride[before] == legs.ride[after]) & ~drives_on
    return before[changes], after[changes]


def _kerb_stops(legs: Legs, stop_time_s: float) -> Intervals:
    """The intervals of boarding before a rider's first leg in a vehicle, and alighting after."""
    has_next, is_loaded = _has_next(legs), legs.ride != NOBODY
    stays_aboard = has_next & (np.roll(legs.ride, -1) == legs.ride)
    boards, alights = is_loaded & ~np.roll(stays_aboard, 1), is_loaded & ~stays_aboard
    next_start_s = np.where(has_next, np.roll(legs.start_s, -1), np.inf)
    alighted_s = np.minimum(legs.end_s + stop_time_s, next_start_s)
    return Intervals(
        np.concatenate([legs.vehicle[boards], legs.vehicle[alights]]),
        np.concatenate([legs.start_s[boards] - stop_time_s, legs.end_s[alights]]),
        np.concatenate([legs.start_s[boards], alighted_s[alights]]),
    )


def _has_next(legs: Legs) -> Bools:
    return np.diff(legs.vehicle, append=NOBODY) == 0


def _sort_key(log: RunLog, vehicle: Ints, time_s: Floats) -> Floats:
    """A sort key that orders by vehicle and then by time, so one search serves all vehicles."""
    return vehicle * (2 * log.span_s[1] + 1) + time_s


def _time_since(moments_s: Floats, edges_s: Floats) -> Floats:
    """For each of `edges_s`, the sum of the times since each of the moments before it."""
    moments_s = np.sort(moments_s)
    passed = np.searchsorted(moments_s, edges_s)
    return passed * edges_s - np.concatenate([[0], moments_s.cumsum()])[passed]
