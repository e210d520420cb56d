import networkx as nx
import numpy as np
import pytest

from amod_dispatch.city.regions import Regions
from amod_dispatch.city.travel import StreetGrid
from amod_dispatch.policies.horizon.network import OUTSIDE, TimeExpandedNetwork

STEPS = 12


def network_of(regions, length_m=12_000):
    stops = np.random.default_rng(0).uniform(0, (3000, length_m), (regions, 2))
    return TimeExpandedNetwork(Regions(stops), StreetGrid(5.0), 150, STEPS)


def test_a_small_city_keeps_every_region_in_every_step():
    assert network_of(12).node.ravel().tolist() == list(range(STEPS * 12))


def test_a_large_city_has_fewer_nodes_late_and_loses_no_vehicle_by_it():
    network = network_of(160)
    assert network.node[0].tolist() == list(range(160))
    assert [len(set(step)) for step in network.node] == [160] * 6 + [80] * 6
    table = np.random.default_rng(1).random(network.node.shape)
    assert network.total(table)[np.unique(network.node[-1])].sum() == pytest.approx(table[-1].sum())


def test_a_vehicle_that_stays_keeps_its_place():
    network = network_of(160)
    following = dict(zip(*network.stays(), strict=True))
    expected = [*network.node[1:].ravel(), *network.terminal]
    assert [following[node] for node in network.node.ravel()] == expected


def test_drives_go_forward_in_time_and_connect_the_districts():
    network = network_of(160)
    drives, first = network.drives()[0], len(network.tail)
    assert drives.start[:first].tolist() == network.tail.tolist()
    place = {node: divmod(index, 160) for index, node in enumerate(network.node.ravel())}
    assert [place[end][1] for end in drives.end[:first] if end < 6 * 160] == [
        head for head, end in zip(network.head, drives.end, strict=False) if end < 6 * 160
    ]
    graph = nx.DiGraph()
    for start, end, drive_s in zip(drives.start, drives.end, drives.drive_s, strict=True):
        if end < len(network):
            (set_off, tail), (arrived, head) = place[start], place[end]
            assert arrived - set_off == max(round(drive_s / 150), 1)
            graph.add_edges_from([(tail, head)] * (set_off == 6))
    assert len(graph) == 80 and nx.is_strongly_connected(graph)


def test_only_a_city_wider_than_the_horizon_has_terminal_nodes():
    assert set(network_of(30, length_m=5000).terminal) == {OUTSIDE}
    network = network_of(160)
    assert set(network.terminal) == set(range(len(network), len(network) + 80))
    later = network.drives()[1]
    graph = nx.DiGraph(zip(later.start, later.end, strict=True))
    assert set(graph) == set(network.terminal) and nx.is_strongly_connected(graph)
