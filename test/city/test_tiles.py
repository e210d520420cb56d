import numpy as np
import pytest
from scipy.spatial import cKDTree

from amod_dispatch.city.regions import Regions

RANDOM = np.random.default_rng(0)
LAYOUTS = {
    "clustered": RANDOM.normal(size=(60, 2)) ** 3 * 1000 + 4e6,
    "in a line": np.array([[0.0, 0], [0, 7], [0, 9], [0, 30]]),
    "a pair": np.array([[0.0, 0], [3, 4]]),
    "alone": np.array([[5.0, 5]]),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_many_points_get_the_trees_own_answers_even_far_from_the_stops(layout):
    regions, random = Regions(LAYOUTS[layout]), np.random.default_rng(1)
    offsets = random.normal(size=(20_000, 2)) * 10 ** random.uniform(-1, 5, (20_000, 1))
    points, tree = random.choice(regions.stops, 20_000) + offsets, cKDTree(regions.stops)
    while "_stops" not in vars(regions._tiles):  # They are laid once that has become worth it.
        assert (regions.locate(points) == tree.query(points)[1]).all()
    for count in (1, 2, 3, 4):
        distance_m, region = regions.nearest(points, count)
        true_m, true_region = tree.query(points, range(1, min(count, len(regions)) + 1))
        assert (region == true_region).all()
        assert np.allclose(distance_m, true_m)
