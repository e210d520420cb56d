import networkx as nx
import numpy as np
import pytest

from amod_dispatch.city.regions import Regions
from amod_dispatch.city.travel import StreetGrid
from amod_dispatch.policies.horizon.cells import BEYOND, Cells

STEPS = 12


def cells_of(regions, length_m=12_000):
    stops = np.random.default_rng(0).uniform(0, (3000, length_m), (regions, 2))
    return Cells(Regions(stops), StreetGrid(5.0), 150, STEPS)


def test_a_small_city_keeps_every_region_in_every_step():
    assert cells_of(30).of.ravel().tolist() == list(range(STEPS * 30))


def test_a_large_city_has_fewer_cells_late_and_loses_no_vehicle_by_it():
    cells = cells_of(160)
    assert cells.of[0].tolist() == list(range(160))
    assert [len(set(step)) for step in cells.of] == [160] * 6 + [80] * 6
    table = np.random.default_rng(1).random(cells.of.shape)
    assert cells.total(table)[np.unique(cells.of[-1])].sum() == pytest.approx(table[-1].sum())


def test_a_vehicle_that_stays_keeps_its_place():
    cells = cells_of(160)
    following = dict(zip(*cells.stays(), strict=True))
    expected = [*cells.of[1:].ravel(), *cells.after]
    assert [following[cell] for cell in cells.of.ravel()] == expected


def test_drives_go_forward_in_time_and_connect_the_districts():
    cells = cells_of(160)
    drives, first = cells.drives(), len(cells.tail)
    assert drives.start[:first].tolist() == cells.tail.tolist()
    place = {cell: divmod(index, 160) for index, cell in enumerate(cells.of.ravel())}
    assert [place[end][1] for end in drives.end[:first] if end < 6 * 160] == [
        head for head, end in zip(cells.head, drives.end, strict=False) if end < 6 * 160
    ]
    graph = nx.DiGraph()
    for start, end, drive_s in zip(drives.start, drives.end, drives.drive_s, strict=True):
        if end < len(cells):
            (set_off, tail), (arrived, head) = place[start], place[end]
            assert arrived - set_off == max(round(drive_s / 150), 1)
            graph.add_edges_from([(tail, head)] * (set_off == 6))
    assert len(graph) == 80 and nx.is_strongly_connected(graph)


def test_only_a_city_wider_than_the_horizon_has_an_aftermath():
    assert set(cells_of(30, length_m=5000).after) == {BEYOND}
    cells = cells_of(160)
    assert set(cells.after) == set(range(len(cells), len(cells) + 80))
    later = cells.later_drives()
    graph = nx.DiGraph(zip(later.start, later.end, strict=True))
    assert set(graph) == set(cells.after) and nx.is_strongly_connected(graph)
