import numpy as np
import pytest

from amod_dispatch.demand.even import even_demand


def test_requests_are_spread_by_the_length_of_street():
    streets = np.array([[[0, 0], [3000, 0]], [[0, 900], [1000, 900]]], dtype=float)
    trips = even_demand(streets, 4000, 100).draw(np.random.default_rng(0), 1, 0, 3600)
    assert len(trips) == pytest.approx(4000, rel=0.05)
    assert (trips.origin[:, 1] < 450).mean() == pytest.approx(0.75, abs=0.03)
    thirds = np.histogram(trips.destination[trips.destination[:, 1] < 450, 0], 3)[0]
    assert thirds == pytest.approx([1000] * 3, rel=0.15)
