from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial import cKDTree

from amod_dispatch.policies.horizon.locations import Locations
from amod_dispatch.policies.horizon.placement import Placement
from amod_dispatch.policies.horizon.supply import Supply
from test.policies.horizon.snapshots import snapshot_of
from test.support import plain_scenario

CORNERS = [(0, 0), (1000, 1000)]
NO_MOVES = np.zeros((2, 0), dtype=np.int64)


def context_of(vehicles=3, **settings):
    return plain_scenario([(0, *CORNERS)], [(0, 0)] * vehicles, **settings).policy_context()


def settle(context, starts, hot_spots, moves=NO_MOVES, regions=1, ticks=40):
    """Where vehicles end up, if riders appear only at the hot spots and drives take no time."""
    locations, places = Locations(context, context.regions(regions)), np.array(starts, float)
    placement, requests_per_s = Placement(context, locations, 100), np.zeros(len(locations))
    requests_per_s[locations.locate(np.array(hot_spots, float))] = 0.01
    placement.expect(requests_per_s, np.zeros(len(locations)))
    for _ in range(ticks):
        plan = (snapshot := snapshot_of(places)).plan
        placement.move(
            snapshot, plan, Supply(context, locations, snapshot, plan, plan.fetch), *moves
        )
        places = np.where(plan.is_moving[:, None], plan.move_to, places)
    return places


def test_vehicles_share_out_the_places_where_riders_appear():
    spots = [(200, 500), (800, 500)]
    places = settle(context_of(), [(500, 500)] * 2, spots)
    assert np.array(sorted(places.tolist())) == pytest.approx(np.array(spots), abs=80)


def test_a_vehicle_stays_if_it_would_gain_little():
    assert settle(context_of(30), [(240, 500)], [(200, 500)]).tolist() == [[240, 500]]


def test_on_a_one_way_street_a_vehicle_waits_before_its_riders(tmp_path):
    ring = [(x, 0) for x in range(0, 1001, 100)] + [(x, 100) for x in range(1000, -1, -100)]
    nodes = [f"{k},{x},{y}" for k, (x, y) in enumerate(ring)]
    edges = [f"{k},{(k + 1) % len(ring)},10" for k in range(len(ring))]
    (tmp_path / "nodes.csv").write_text("\n".join(["id,x,y", *nodes]))
    (tmp_path / "edges.csv").write_text("\n".join(["from,to,seconds", *edges]))
    spots = [(400, 0), (500, 0), (600, 0)]
    assert settle(context_of(roads=tmp_path), [(500, 0)], spots).tolist() == [[400, 0]]


def test_vehicles_choose_among_the_stops_of_a_region():
    stops = [(x, 500) for x in range(0, 1001, 250)]
    context = context_of(stops=stops, regions=1)
    assert settle(context, [(500, 500)], [(800, 600)]).tolist() == [[750, 500]]


def test_each_move_is_made_by_the_nearest_vehicle_that_is_left():
    stops, moves = [(0, 500), (1000, 500)], np.array([[0, 0], [1, 1]])
    starts = [(300, 500), (0, 500), (200, 500)]
    places = settle(context_of(stops=stops), starts, stops, moves, regions=2, ticks=1)
    assert places[:, 0].tolist() == [1000, 0, 1000]


@pytest.mark.parametrize("extent_m", [(1000, 1000), (1000, 0), (0, 0)])
def test_any_point_finds_nearly_its_nearest_location(extent_m):
    random = np.random.default_rng(0)
    context = replace(context_of(30), places=random.uniform(0, extent_m, (3000, 2)))
    locations = Locations(context, context.regions(4))
    points = random.uniform(0, extent_m, (500, 2))
    found_m = np.linalg.norm(locations.points[locations.locate(points)] - points, axis=1)
    assert (found_m <= cKDTree(locations.points).query(points)[0] + 20).all()
    assert len(locations.locate(np.array([[-1e7, 1e7]]))) == 1
