import numpy as np
import pytest

from amod_dispatch.record.activity import (
    Activity,
    fleet_use,
    leg_activities,
    outages,
    vehicle_changes,
)
from amod_dispatch.record.run_log import NOBODY
from test.pages.runs import saved_run
from test.support import plain_scenario


def seconds_by_activity(log, start_s, end_s):
    use = fleet_use(log, leg_activities(log), np.array([start_s, end_s]))
    return {activity: count[0] * (end_s - start_s) for activity, count in use.items()}


def test_every_second_of_a_small_run_is_accounted_for(tmp_path):
    scenario = plain_scenario([(2, (100, 0), (100, 300))], [(0, 0), (900, 0)], policy="nearest")
    spent_s = seconds_by_activity(saved_run(tmp_path, scenario), 0, 100)
    assert list(spent_s.values()) == pytest.approx([30, 30, 10, 0, 130, 0])


def test_a_pickup_that_is_called_off_is_not_rebalancing(tmp_path):
    log = saved_run(tmp_path, "faults", policy="nearest", end="07:40")
    spent_s = seconds_by_activity(log, *log.span_s)
    assert log.summary["reassignments"] > 0 == spent_s[Activity.REBALANCING]
    assert sum(spent_s.values()) == pytest.approx(log.summary["vehicles"] * np.ptp(log.span_s))

    away, legs = outages(log), log.legs
    assert len(away.vehicle)
    for vehicle, start_s, end_s in zip(away.vehicle, away.start_s, away.end_s, strict=True):
        overlaps = (legs.start_s < end_s - 0.01) & (legs.end_s > start_s + 0.01)
        assert not (overlaps & (legs.vehicle == vehicle)).any()


def test_rebalancing_heads_for_stops_and_fetching_for_riders(tmp_path):
    log = saved_run(tmp_path, "downtown", policy="matching", end="07:20")
    activities, legs = leg_activities(log), log.legs
    at_stop = (legs.end[:, None] == log.details.stops).all(axis=2).any(axis=1)
    assert set(activities[at_stop]) == {Activity.REBALANCING}
    at_rider = (legs.end[:, None] == log.rides.origin).all(axis=2).any(axis=1)
    assert set(activities[at_rider & (legs.ride == NOBODY)]) == {Activity.FETCHING}


def test_a_handoff_joins_two_vehicles_at_one_place(tmp_path):
    legs = saved_run(tmp_path, "handoff").legs
    (before,), (after,) = vehicle_changes(legs)
    assert legs.vehicle[before] != legs.vehicle[after]
    assert legs.end[before].tolist() == legs.start[after].tolist()
