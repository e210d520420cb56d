from dataclasses import replace

import numpy as np
import pytest

from amod_dispatch.policies.registry import BUILT_IN
from amod_dispatch.scenario.scenario import Scenario
from test.support import simulate

NINE_S = 9 * 3600


def waits_s(scenario):
    summary, record = simulate(scenario)
    assert summary["completed"] == summary["requests"] > 0
    return [rider.pickup_s - rider.request.time_s for rider in record.riders.values()]


def scaled(policy, factor):
    """A power of two changes no rounding, so only a constant in metres can change the run."""
    lab = Scenario.load("lab", {"policy": policy, "end": NINE_S + 900, "tick_s": 4})
    corners = tuple(map(tuple, np.array(lab.settings.area) * factor))
    speed = lab.settings.speed_m_per_s * factor
    scenario = Scenario(
        replace(lab.settings, area=corners, service_area=corners, speed_m_per_s=speed)
    )
    model = lab.inputs.model
    scenario.inputs.model = replace(
        model, centres=model.centres * factor, half_widths_m=model.half_widths_m * factor
    )
    return scenario


@pytest.mark.parametrize("policy", BUILT_IN)
def test_waits_are_the_same_in_the_lab_as_in_a_city_of_its_shape(policy):
    assert waits_s(scaled(policy, 1)) == pytest.approx(waits_s(scaled(policy, 128)))


def test_horizon_waits_least_in_the_lab():
    def mean_wait_s(policy):
        return np.mean(
            waits_s(Scenario.load("lab", {"policy": policy, "end": NINE_S + 3600, "tick_s": 4}))
        )

    assert mean_wait_s("horizon") < 0.9 * min(mean_wait_s("matching"), mean_wait_s("nearest"))
