import numpy as np
import pytest

from amod_dispatch.arrays import as_points
from amod_dispatch.city.polygons import is_inside, sides
from amod_dispatch.drawing.ground import Ground


def is_on(rings, points):
    border = np.concatenate([sides(ring) for ring in rings])
    return np.array([is_inside(border, point) for point in points])


def test_land_covers_two_towns_but_not_the_bay_or_a_stray_place():
    town = np.random.default_rng(0).uniform(0, 2000, (3000, 2))
    places = np.concatenate([town, np.add(town, [6000, 0]), [[90_000, 0]]])
    land = Ground.around(places, as_points([])).land
    assert is_on(land, places[:-1]).mean() > 0.99
    assert not is_on(land, as_points([[4000, 1000], [90_000, 0]])).any()


@pytest.mark.parametrize(
    "stops", [[(5, 5)], [(0, 0), (10, 0), (20, 0)], [(0, 0), (0, 9), (9, 0), (9, 9)]]
)
@pytest.mark.parametrize("copies", [1, 300])
def test_each_stop_is_on_land_and_in_its_own_cell_only(stops, copies):
    ground = Ground.around(as_points(stops * copies), as_points(stops))
    inside = [is_on([cell], ground.regions.stops) for cell in ground.cells()]
    assert (np.array(inside) == np.eye(len(stops))).all()
    assert is_on(ground.land, ground.regions.stops).all()
    assert np.ptp(ground.borders().reshape(-1, 2), axis=0).max() == pytest.approx(ground.extent_m)
