from itertools import pairwise

import numpy as np
import pytest

from amod_dispatch.policies.regional.counts import ProblemBuilder
from amod_dispatch.scenario.scenario import Scenario
from amod_dispatch.settings import parse_settings
from test.support import plain_scenario, simulate

HOP_M = 2000


def at(stop, aside_m=0):
    return stop * HOP_M, aside_m


def on_a_line(stops, rides, starts, **settings):
    settings = {"policy": "regional", "stops": [at(stop) for stop in range(stops)], **settings}
    return plain_scenario(rides, starts, **settings)


def test_a_trip_inside_one_region_is_served():
    summary, _ = simulate(on_a_line(3, [(0, at(2, 50), at(2, 300))], [at(0)]))
    assert summary["completed"] == 1


def test_a_single_region_still_serves_everyone():
    summary, _ = simulate(on_a_line(1, [(0, at(1), at(2)), (0, at(2), at(0))], [at(0)]))
    assert summary["completed"] == 2


def test_a_rider_beyond_the_horizon_is_fetched_at_once():
    summary, _ = simulate(on_a_line(9, [(0, at(8), at(7))], [at(0)], horizon_steps=2))
    assert summary["mean_wait_s"] == 8 * HOP_M / 10


def test_the_default_horizon_is_above_the_diameter():
    context = on_a_line(6, [(0, at(0), at(1))], [at(0)]).policy_context()
    assert ProblemBuilder(context, context.regions(6)).horizon == 7


def test_a_long_trip_does_not_starve_behind_short_ones():
    short = [(250 * max(k - 3, 0), at(k % 2), at(1 - k % 2)) for k in range(24)]

    def pickup_s(patience_s):
        settings = {"patience_s": patience_s, "tick_s": 125, "max_handoffs": 0}
        _, record = simulate(on_a_line(5, [*short, (1, at(0), at(4))], [at(0)], **settings))
        return next(r.pickup_s for r in record.riders.values() if r.request.destination == at(4))

    assert pickup_s(patience_s=900) < 3000
    assert pickup_s(patience_s=86_400) > short[-1][0]


def test_replanning_does_not_turn_a_vehicle_back_part_way():
    rides = [(0, at(3), at(4)), (20, at(1), at(0))]
    _, record = simulate(on_a_line(5, rides, [at(2)]))
    eastings = [leg.end[0] for leg in record.legs]
    turn = next(x for x, following in pairwise(eastings) if following < x)
    assert turn >= 2.5 * HOP_M


def test_riders_stay_aboard_when_they_only_cross():
    summary, _ = simulate(on_a_line(5, [(0, at(0), at(4)), (0, at(4), at(0))], [at(0), at(4)]))
    assert summary["handoffs"] == 0


def test_a_handoff_that_only_ties_is_not_made():
    rides = [(0, at(0), at(3)), (0, at(1), at(0))]
    summary, _ = simulate(on_a_line(4, rides, [at(0), at(3)], handoff_penalty_s=0))
    assert summary["handoffs"] == 0


@pytest.mark.parametrize(
    ("settings", "handoffs"), [({}, 1), ({"max_handoffs": 0}, 0), ({"handoff_penalty_s": 900}, 0)]
)
def test_handoffs_have_a_price_and_a_limit_and_happen_at_stops(settings, handoffs):
    rides = [(0, at(0), at(2)), (0, at(0), at(3)), (0, at(1), at(0))]
    summary, record = simulate(on_a_line(4, rides, [at(0), at(3)], **settings))
    assert summary["handoffs"] == handoffs
    for ride_id, rider in record.riders.items():
        if rider.handoffs:
            first = next(leg.vehicle_id for leg in record.legs if leg.ride_id == ride_id)
            legs = [leg for leg in record.legs if (leg.ride_id, leg.vehicle_id) == (ride_id, first)]
            assert legs[-1].end == at(1)


def test_a_vehicle_just_across_the_border_beats_a_far_one_of_the_rider_s_region():
    summary, _ = simulate(on_a_line(3, [(0, at(0.45), at(2))], [at(-0.4), at(0.55)]))
    assert summary["mean_wait_s"] == pytest.approx(0.1 * HOP_M / 10)


def test_the_lp_s_order_beats_a_slightly_nearer_rider():
    rides = [(0, at(0.01), at(4)), (0, at(0.02), at(1))]
    _, record = simulate(on_a_line(5, rides, [at(0)], max_handoffs=0))
    first = min(record.riders.values(), key=lambda rider: rider.pickup_s)
    assert first.request.destination == at(1)


def test_a_vehicle_that_comes_free_nearby_takes_over_and_the_other_drives_on():
    rides = [(0, at(2), at(4)), (5, at(4), at(3))]
    summary, record = simulate(on_a_line(5, rides, [at(2), at(0)]))
    assert summary["max_wait_s"] < 2.2 * HOP_M / 10
    assert max(leg.end[0] for leg in record.legs if leg.vehicle_id == "v1") > 3 * HOP_M


def test_a_whole_crowd_is_fetched_in_its_first_tick():
    starts = [at(2 + k / 100) for k in range(150)]
    summary, _ = simulate(on_a_line(5, [(0, at(0), at(1))] * 100, starts[::-1], tick_s=60))
    assert summary["max_wait_s"] == pytest.approx(2.99 * HOP_M / 10)


def test_a_spare_vehicle_replaces_the_one_that_a_rider_takes():
    rides = [(0, at(0), at(2)), (1000, at(0), at(2))]
    summary, _ = simulate(on_a_line(3, rides, [at(0), at(2), at(2), at(2)]))
    assert summary["max_wait_s"] == 0


def test_spare_vehicles_stay_away_from_regions_where_nobody_asks():
    _, record = simulate(on_a_line(5, [(0, at(0), at(0.2))], [at(0)] * 10))
    assert len({leg.vehicle_id for leg in record.legs}) == 1


def test_stops_that_are_only_for_handoffs_change_nothing_else():
    random = np.random.default_rng(0)
    rides = [(40 * k, *map(tuple, random.uniform(0, 3000, (2, 2)))) for k in range(15)]
    settings = {"policy": "regional", "max_handoffs": 0, "stops_for": "handoffs", "tick_s": 30}
    without, with_stops = (
        list(simulate(plain_scenario(rides, [(0, 0)] * 8, **settings, **stops))[1].legs)
        for stops in ({}, {"stops": [(0, 0), (100, 0)]})
    )
    assert without == with_stops


@pytest.mark.parametrize(
    ("vehicles", "start", "end"),
    [
        (3, "03:00", "04:30"),
        (40, "02:00", "05:00"),
        (25, "08:00", "08:30"),
        (200, "08:00", "08:30"),
    ],
)
def test_journeys_are_shorter_than_nearest_s(vehicles, start, end):
    def journey_s(policy):
        given = {"policy": policy, "vehicles": vehicles, "start": start, "end": end, "tick_s": 30}
        return simulate(Scenario.load("downtown", parse_settings(given)))[0]["mean_journey_s"]

    assert journey_s("regional") < journey_s("nearest")
