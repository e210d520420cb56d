"""What must be true of any finished run."""

from collections import defaultdict
from itertools import pairwise

import pytest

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
    carriers = sorted((v.ride.id, v.id) for v in vehicles if v.ride)
    collectors = sorted((v.next_ride.id, v.id) for v in vehicles if v.next_ride)
    doubted = sorted((ride.id, v.id) for v in vehicles for ride in v.unconfirmed)
    assert doubted == sorted((r.id, v) for r in ledger.rides.values() for v in r.unconfirmed)
    assert not any(ride.state.is_final for ride in ledger.rides.values())
    assert ledger.unsettled() == [
        r
        for r in ledger.rides.values()
        if r.state.name != "RIDING" or r.handoff or r.is_out_of_touch
    ]
    assert carriers == sorted((r.id, r.carrier) for r in ledger.rides.values() if r.carrier)
    assert collectors == sorted((r.id, r.collector) for r in ledger.rides.values() if r.collector)
