import networkx as nx
import numpy as np
import pytest

from amod_dispatch.city.regions import Regions, lattice


def test_regions_are_smaller_where_demand_is_dense():
    random = np.random.default_rng(0)
    places = np.concatenate([random.uniform(0, 1, (5000, 2)), random.uniform(1, 2, (200, 2))])
    stops = Regions.around(places, 20).stops
    assert (stops[:, 0] < 1).sum() >= 13
    assert np.isin(stops, places).all()


@pytest.mark.parametrize("seed", range(10))
def test_the_graph_is_connected_and_sparse(seed):
    graph = Regions(np.random.default_rng(seed).normal(size=(40, 2))).graph
    assert nx.is_connected(graph)
    assert len(graph.edges) < 3 * 40


def test_stops_in_a_line_make_a_path_and_a_square_has_no_diagonal():
    line = Regions(np.array([[0.0, 0], [1, 1], [2, 2], [5, 5]]))
    assert sorted(line.graph.edges) == [(0, 1), (1, 2), (2, 3)]
    assert len(Regions(np.array([[0.0, 0], [0, 1], [1, 0], [1, 1]])).graph.edges) == 4


@pytest.mark.parametrize(("corner", "count"), [((0, 0), 1), ((0, 90), 5), ((90, 90), 5)])
def test_an_area_of_any_shape_can_be_tiled(corner, count):
    assert len(Regions.around(lattice(np.array([(0.0, 0.0), corner])), 5)) == count
