import numpy as np

from amod_dispatch.pages.excerpt import Excerpt
from amod_dispatch.record.run_log import NOBODY
from test.pages.runs import saved_run


def test_thinning_keeps_whole_vehicles_whole_rides_and_the_longest_wait(tmp_path):
    log = saved_run(tmp_path, "downtown", policy="nearest", end="10:00")
    legs, none = log.legs, np.zeros(0, dtype=int)
    assert not Excerpt.of(log, none, 10**6).note(log)

    thin = Excerpt.of(log, none, 800)
    assert 0 < len(thin.legs) < len(legs) / 3
    assert log.rides.wait_s.argmax() in thin.rides
    is_wanted = thin.is_drawn[legs.vehicle] | np.isin(legs.ride, thin.rides)
    assert set(np.flatnonzero(is_wanted)) <= set(thin.legs)
    assert set(legs.ride[thin.legs]) - {NOBODY} == set(thin.rides)
    assert f"{thin.is_drawn.sum()} of 50 vehicles" in thin.note(log)
