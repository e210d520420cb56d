import json

import numpy as np
import pytest

from amod_dispatch.city.frame import GeographicFrame
from amod_dispatch.demand.model import DemandModel
from amod_dispatch.demand.model_file import read_model, write_model
from amod_dispatch.demand.trips import History, Trips
from amod_dispatch.errors import InputError

FRAME = GeographicFrame(-74, 40.7)


@pytest.fixture(scope="module")
def model():
    """On each of two days 2,000 go east at 08:00, and 1,000 go back at 17:00."""
    random = np.random.default_rng(0)
    hour = np.repeat([8, 17, 32, 41], [2000, 1000, 2000, 1000])
    eastwards = (hour % 24 == 8)[:, None]
    west, east = random.normal([[0, 0]], 100, (6000, 2)), random.normal([[5000, 0]], 100, (6000, 2))
    ends = np.where(eastwards, west, east), np.where(eastwards, east, west)
    return DemandModel.fit(History(Trips(hour * 3600.0 + 60, *ends), 2))


def test_draws_what_it_was_fitted_on_even_from_a_file(model, tmp_path):
    write_model(tmp_path / "demand.json", model, FRAME, "")
    trips = read_model(tmp_path / "demand.json", FRAME).draw(np.random.default_rng(1), 1, 0, 86_400)
    morning, evening = trips[trips.time_s // 3600 == 8], trips[trips.time_s // 3600 == 17]
    assert len(morning) + len(evening) == len(trips)
    assert (len(morning), len(evening)) == pytest.approx((2000, 1000), rel=0.1)
    assert morning.destination.mean(axis=0) == pytest.approx([5000, 0], abs=100)
    assert evening.origin.std(axis=0) == pytest.approx([100, 100], rel=0.15)


def test_a_window_and_a_scale_cut_the_rate(model):
    trips = model.draw(np.random.default_rng(1), 2, 8 * 3600 + 900, 8 * 3600 + 1800)
    assert len(trips) == pytest.approx(1000, rel=0.1)
    assert 8 * 3600 + 900 <= trips.time_s[0] <= trips.time_s[-1] < 8 * 3600 + 1800


def test_its_history_has_the_scaled_rate(model):
    history = model.history(scale=0.5)
    assert len(history.trips) / history.days == pytest.approx(1500, rel=0.02)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"format": 2}, "format 1"),
        ({"rates_per_h": [1]}, "'rates_per_h' is missing or has the wrong shape"),
        ({"centres": [[float("nan"), 0]]}, "'centres'.*impossible number"),
    ],
)
def test_a_bad_file_is_refused(model, tmp_path, change, cause):
    path = tmp_path / "demand.json"
    write_model(path, model, FRAME, "")
    path.write_text(json.dumps(json.loads(path.read_text()) | change))
    with pytest.raises(InputError, match=cause):
        read_model(path, FRAME)
