import numpy as np
import pytest

from amod_dispatch.policies.horizon.locations import Locations
from amod_dispatch.policies.horizon.supply import Supply
from test.policies.horizon.snapshots import snapshot_of
from test.support import plain_scenario

STOPS = [(0, 0), (1000, 0)]
RIDE = [((0, 0), (700, 0))]


@pytest.mark.parametrize(
    ("x_m", "free_in_s", "goal_x_m", "rides", "fetch", "table", "is_spare"),
    [
        (0, 0, None, [], -1, [[1, 0], [0, 0], [0, 0], [0, 0]], True),
        (0, 30, None, [], -1, [[0.7, 0], [0.3, 0], [0, 0], [0, 0]], False),
        (400, 0, 1000, [], -1, [[0, 0.4], [0, 0.6], [0, 0], [0, 0]], False),
        (400, 0, 0, [], -1, [[1, 0], [0, 0], [0, 0], [0, 0]], True),
        (0, 0, None, RIDE, 0, [[0, 0], [0, 1], [0, 0], [0, 0]], False),
        (0, 900, None, RIDE, -1, [[-1, 0], [0, 0], [0, 0], [0, 1]], False),
    ],
    ids=["idle", "busy", "leaving", "moving within", "fetching", "a queued rider"],
)
def test_a_vehicle_counts_where_and_when_it_can_next_take_a_rider(
    x_m, free_in_s, goal_x_m, rides, fetch, table, is_spare
):
    """Steps are 100 s. The regions meet at 500 m, and the vehicle drives at 10 m/s."""
    context = plain_scenario([(0, *STOPS)], STOPS, stops=STOPS).policy_context()
    snapshot = snapshot_of([(x_m, 0)], free_in_s, rides)
    if goal_x_m is not None:
        snapshot.plan.move_to[0] = goal_x_m, 0
    locations = Locations(context, context.regions(2))
    supply = Supply(context, locations, snapshot, snapshot.plan, np.array([fetch]))
    assert supply.table(100, 4) == pytest.approx(np.array(table), abs=0.05)
    assert len(supply.spare) == is_spare
