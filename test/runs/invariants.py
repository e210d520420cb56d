"""What must be true of any finished run."""

from collections import defaultdict
from itertools import pairwise

import pytest

from amod_dispatch.fleet.schedule import seating_objection
from amod_dispatch.protocol import NO_GOAL

SLACK = 1e-6


def assert_physically_possible(scenario, record):
    by_vehicle, by_ride = defaultdict(list), defaultdict(list)
    for leg in sorted(record.legs, key=lambda leg: leg.start_s):
        by_vehicle[leg.vehicle_id].append(leg)
        by_ride[leg.ride_id].append(leg)
        distance_m = scenario.travel.distance_m(leg.start, leg.end)
        assert leg.distance_m == pytest.approx(distance_m, abs=SLACK)
        assert distance_m <= (leg.end_s - leg.start_s + SLACK) * scenario.settings.speed_m_per_s

    by_ride.pop("", None)
    for legs in (*by_vehicle.values(), *by_ride.values()):
        for leg, following in pairwise(legs):
            assert following.start == leg.end
            stops = 0
            if leg.vehicle_id != following.vehicle_id or leg.ride_id != following.ride_id:
                stops = bool(leg.ride_id) + bool(following.ride_id)
            assert following.start_s >= leg.end_s + stops * scenario.settings.stop_time_s - SLACK

    for ride_id, rider in record.riders.items():
        if rider.status == "completed":
            request, legs = rider.request, by_ride[ride_id]
            assert request.time_s <= rider.pickup_s <= rider.arrival_s
            ends = (legs[0].start, legs[-1].end) if legs else (request.origin, request.origin)
            assert ends == (request.origin, request.destination)
            assert len({leg.vehicle_id for leg in legs}) <= rider.handoffs + 1


def assert_consistent(ledger):
    """Each ride and its vehicles point at each other, so nobody is in two vehicles."""
    vehicles = ledger.fleet.vehicles
    carriers = sorted((ride.id, v.id) for v in vehicles for ride in v.carried)
    collectors = sorted((ride.id, v.id) for v in vehicles for ride in ledger.to_collect(v))
    for vehicle in vehicles:
        assert_goals_follow_rides(ledger, vehicle)
    doubted = sorted((ride.id, v.id) for v in vehicles for ride in v.unconfirmed)
    assert doubted == sorted((r.id, v) for r in ledger.rides.values() for v in r.unconfirmed)
    assert not any(ride.state.is_final for ride in ledger.rides.values())
    assert ledger.rides_to_review() == [
        r
        for r in ledger.rides.values()
        if r.state.name != "RIDING" or r.handoff or r.is_out_of_touch
    ]
    assert carriers == sorted((r.id, r.carrier) for r in ledger.rides.values() if r.carrier)
    assert collectors == sorted((r.id, r.collector) for r in ledger.rides.values() if r.collector)


def assert_goals_follow_rides(ledger, vehicle):
    """The goals are exactly those that its rides need, in an order that it can do."""
    needed = list(vehicle.goals[:1]) if vehicle.has_unexpected_rider else []
    for ride in vehicle.carried:
        is_boarding = ride.state.name == "BOARDING"
        assert not is_boarding or vehicle.at_door is ride
        needed += [ride.pickup(), ride.set_down()] if is_boarding else [ride.set_down()]
    needed += [goal for ride in ledger.to_collect(vehicle) for goal in ride.collector_goals()]
    assert list(vehicle.goals[: -1 if vehicle.waiting_place else None]) == needed
    assert vehicle.at_door in (None, *vehicle.carried)
    assert not seating_objection((*vehicle.goals, NO_GOAL), [*filter(None, [vehicle.rider_id])])
