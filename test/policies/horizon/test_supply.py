import numpy as np
import pytest

from amod_dispatch.arrays import as_points
from amod_dispatch.policies.horizon.lookahead import Lookahead
from amod_dispatch.policies.horizon.supply import Supply
from amod_dispatch.policies.interface import Plan, Riders, Snapshot, Vehicles
from test.support import plain_scenario

STOPS = [(0, 0), (1000, 0)]


def count(x_m, free_in_s, goal_x_m, lead_s):
    """Of one vehicle, in steps of 100 s. The regions meet at 500 m, and it drives at 10 m/s."""
    context = plain_scenario([(0, *STOPS)], STOPS, stops=STOPS).policy_context()
    place, no = as_points([(x_m, 0)]), np.zeros(1, dtype=bool)
    vehicles = Vehicles(["v"], place, no, place, np.array([free_in_s], dtype=float), no)
    riders = Riders([], place[:0], place[:0], np.zeros(0), np.zeros(0), no[:0], no[:0])
    plan = Plan.idle(1)
    if goal_x_m is not None:
        plan.move_to[0] = goal_x_m, 0
    snapshot = Snapshot(0, 0, vehicles, riders, plan)
    ahead = Lookahead(context, snapshot, plan.fetch, 100)
    return Supply(context, context.regions(2), 100, 2).count(
        snapshot, plan, plan.fetch, ahead, lead_s
    )


@pytest.mark.parametrize(
    ("vehicle", "lead_s", "supply", "spare"),
    [
        ((0, 0, None), 0, [[1, 0], [0, 0]], [1, 0]),
        ((0, 0, None), 30, [[1, 0], [0, 0]], [1, 0]),
        ((0, 30, None), 0, [[0.7, 0], [0.3, 0]], [0, 0]),
        ((0, 30, None), 30, [[1, 0], [0, 0]], [1, 0]),
        ((400, 0, 1000), 0, [[0, 0.4], [0, 0.6]], [0, 0]),
        ((400, 0, 1000), 5, [[0, 0.45], [0, 0.55]], [0, 0]),
        ((400, 0, 1000), 30, [[0, 1], [0, 0]], [0, 1]),
        ((400, 30, 1000), 30, [[0, 0.4], [0, 0.6]], [0, 0]),
        ((400, 0, 400), 30, [[1, 0], [0, 0]], [1, 0]),
    ],
)
def test_a_vehicle_counts_where_it_will_be_after_the_lead(vehicle, lead_s, supply, spare):
    counted, counted_spare = count(*vehicle, lead_s)
    assert counted == pytest.approx(np.array(supply))
    assert counted_spare.tolist() == spare
