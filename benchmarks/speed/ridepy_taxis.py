"""Serves requests with ridepy, and prints how many. It needs ridepy, and nothing of ours."""

import sys
import time

import numpy as np
from ridepy.data_structures_cython import TransportationRequest
from ridepy.fleet_state import SlowSimpleFleetState
from ridepy.util.dispatchers_cython import BruteForceTotalTravelTimeMinimizingDispatcher
from ridepy.util.spaces_cython import Manhattan2D
from ridepy.vehicle_state_cython import VehicleState

# Without a deadline it would queue every rider for the same few vehicles, and slow down greatly.
LONGEST_WAIT_S = 900

case, started_s = np.load(sys.argv[1]), time.perf_counter()
space = Manhattan2D()
fleet = SlowSimpleFleetState(
    initial_locations=dict(enumerate(map(tuple, case["starts"].tolist()))),
    vehicle_state_class=VehicleState,
    space=space,
    dispatcher=BruteForceTotalTravelTimeMinimizingDispatcher(space.loc_type),
    seat_capacities=1,
)
requests = (
    TransportationRequest(index, time_s, (x0, y0), (x1, y1), time_s, time_s + LONGEST_WAIT_S)
    for index, (time_s, x0, y0, x1, y1) in enumerate(case["trips"].tolist())
)
served = sum(event["event_type"] == "DeliveryEvent" for event in fleet.simulate(requests))
print(served, time.perf_counter() - started_s)
