import numpy as np
import pytest
from scipy.sparse.csgraph import dijkstra

from amod_dispatch import compiled
from amod_dispatch.arrays import as_points
from amod_dispatch.city.roads import hub_labels
from amod_dispatch.city.roads.network import RoadNetwork
from amod_dispatch.city.roads.travel import RoadTravel
from amod_dispatch.errors import InputError


def network(position, edges):
    tail, head, seconds = np.array(edges, dtype=float).T
    return RoadNetwork(as_points(position), tail.astype(int), head.astype(int), seconds)


def town(side, seed=0):
    """A crooked grid, with three in ten of its directions closed."""
    random, node = np.random.default_rng(seed), np.arange(side**2).reshape(side, side)
    position = np.column_stack(np.divmod(node.ravel(), side)) * 100.0
    pairs = np.hstack([[n[:-1].ravel(), n[1:].ravel()] for n in (node, node.T)])
    tail, head = np.hstack([pairs, pairs[::-1]])[:, random.random(2 * pairs.shape[1]) > 0.3]
    position += random.uniform(-30, 30, position.shape)
    return RoadNetwork(position, tail, head, random.uniform(5, 40, len(tail)))


BLOCK = [(0, 0), (100, 0), (100, 100), (0, 100)]
ONE_WAY = [(0, 1, 10), (1, 2, 20), (2, 3, 30), (3, 0, 40)]


@pytest.mark.parametrize("seed", range(5))
def test_times_between_nodes_are_those_of_dijkstra(seed):
    roads = town(12, seed)
    table_s = RoadTravel(roads, 1).seconds_table(roads.position, roads.position)
    assert table_s == pytest.approx(dijkstra(roads.graph), abs=1e-3)


def test_the_planners_time_is_that_of_the_route_that_is_driven():
    travel = RoadTravel(town(10), 2)
    starts, ends = np.random.default_rng(1).uniform(-50, 950, (2, 300, 2))
    ends[:100] = starts[:100] + 10
    for start, end, seconds in zip(starts, ends, travel.seconds(starts, ends), strict=True):
        corners, time_s, *_ = travel.timed_route(tuple(start), tuple(end))
        assert time_s[-1] == pytest.approx(seconds, abs=1e-3)
        assert (np.diff(time_s) > -1e-9).all()
        midpoints = (corners[1:-2] + corners[2:-1]) / 2
        assert travel.onto_streets(midpoints) == pytest.approx(midpoints, abs=1)


@pytest.mark.parametrize(
    ("start", "end", "seconds", "distance_m"),
    [
        ((20, 0), (70, 0), 5, 50),
        ((70, 0), (20, 0), 95, 350),
        ((100, 0), (0, 0), 90, 300),
        ((20, -8), (100, 50), 4 + 8 + 10, 138),
        ((20, -8), (20, -8), 0, 0),
    ],
)
def test_a_one_way_block(start, end, seconds, distance_m):
    travel = RoadTravel(network(BLOCK, ONE_WAY), 2)
    assert travel.seconds(np.array(start, float), np.array(end, float)) == pytest.approx(seconds)
    assert travel.distance_m(start, end) == pytest.approx(distance_m)


def test_zero_times_loops_parallel_edges_and_dead_ends():
    edges = [(0, 1, 99), (0, 1, 0), (0, 1, 7), (1, 1, 1), *ONE_WAY[1:], (2, 4, 1), (5, 6, 1)]
    roads = network([*BLOCK, (200, 100), (500, 0), (600, 0)], [*edges, (6, 5, 1)])
    assert (len(roads.position), roads.nodes_left_out) == (4, 3)
    table_s = RoadTravel(roads, 1).seconds_table(roads.position[:1], roads.position)
    assert table_s[0] == pytest.approx([0, 0, 20, 50], abs=0.01)
    with pytest.raises(InputError, match="there and back"):
        network(BLOCK, ONE_WAY[:3])


def test_a_region_does_not_span_a_river():
    banks = [(0, 0), (500, 0), (1000, 0), (1000, 50), (500, 50), (0, 50)]
    edges = [(*ends, 50) for k in range(5) for ends in ((k, k + 1), (k + 1, k))]
    stops = as_points([(0, 0), (500, 50), (1000, 0), (1000, 1)])
    regions = RoadTravel(network(banks, edges), 1).regions(stops)
    assert regions.locate(as_points([(0, 45), (100, 5)])).tolist() == [1, 0]
    assert regions.locate(stops).tolist() == [0, 1, 2, 3]
    assert sorted(regions.graph.edges) == [(0, 2), (1, 2), (2, 3)]


def test_labels_grow_with_the_root_of_the_nodes_and_have_a_limit(monkeypatch):
    small, large = (hub_labels.label_hubs(town(side)).to_cuts.shape[1] for side in (15, 48))
    assert large < 4 * small and large < 3 * 48
    monkeypatch.setattr(hub_labels, "_MOST_BYTES", 1000)
    with pytest.raises(InputError, match="over the limit"):
        hub_labels.label_hubs(town(15))


def test_a_drive_asked_about_again_follows_the_speed_of_the_moment():
    travel = RoadTravel(network(BLOCK, ONE_WAY), 1)
    starts, ends = as_points([(0, 0), (100, 100)]), as_points([(100, 100), (0, 0)])
    assert travel.seconds(starts, ends).tolist() == [30, 70]
    travel.speed_factor = 2
    assert travel.seconds(starts, ends).tolist() == [15, 35]


@pytest.mark.parametrize("spread_m", [500, 5000, 1e7])
def test_a_point_snaps_to_the_nearest_street_however_far_off(spread_m):
    roads = town(10)
    points = 450 + np.random.default_rng(2).uniform(-spread_m, spread_m, (200, 2))
    start, end = roads.position[roads.segments.T]
    offset, along = points[:, None] - start, end - start
    share = ((offset * along).sum(axis=2) / roads.length_m**2).clip(0, 1)
    miss_m = np.linalg.norm(offset - share[..., None] * along, axis=2)
    found_m = miss_m[np.arange(len(points)), roads.snap(points)["segment"]]
    assert found_m == pytest.approx(miss_m.min(axis=1), abs=1e-6)


def test_a_point_that_is_not_finite_is_refused():
    with pytest.raises(ValueError, match="finite"):
        town(3).snap(as_points([(np.nan, 0)]))


def test_compiling_changes_no_digit(monkeypatch):
    travel = RoadTravel(town(10), 2)
    starts, ends = np.random.default_rng(3).uniform(-50, 950, (2, 50, 2))

    def answers():
        routes = map(travel.timed_route, map(tuple, starts), map(tuple, ends))
        lists = [(np.column_stack(arrays).tolist(), nodes) for *arrays, nodes in routes]
        return travel.seconds(starts, ends).tolist(), lists

    compiled.compile_all("amod_dispatch.city.roads")
    expected = answers()
    for loop in compiled._LOOPS:
        monkeypatch.setattr(loop, "machine_code", loop.source)
    assert answers() == expected


def test_a_repeated_point_has_the_same_place_as_it_has_alone():
    roads, random = town(5), np.random.default_rng(4)
    points = random.integers(0, 5, (200, 2)) * 90.0
    assert (roads.snap(points) == np.hstack([roads.snap(point) for point in points])).all()
