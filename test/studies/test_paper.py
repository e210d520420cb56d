from itertools import product

import pytest

from amod_dispatch.policies.registry import BUILT_IN
from amod_dispatch.record.estimates import Estimate
from amod_dispatch.record.runs_table import RunResult
from amod_dispatch.studies.paper import describe_experiments, equal_fleet


@pytest.mark.parametrize(
    ("rivals_s", "expected"), [(400, "25.0 (17% fewer)"), (100, "over 30"), (900, "under 20")]
)
def test_the_equal_fleet_is_interpolated_and_never_extrapolated(rivals_s, expected):
    curves = {
        "ours": {20: Estimate(800, 0), 30: Estimate(200, 0)},
        "it": {30: Estimate(rivals_s, 0)},
    }
    assert equal_fleet(curves, "ours", "it") == expected


def test_the_report_sets_each_saving_beside_the_claim():
    def run(policy, fleet):
        journey_s = 300 if policy == "horizon" else 400
        labels = {"policy": policy, "vehicles": fleet, "seed": 0}
        return RunResult(labels, {"mean_journey_s": journey_s})

    runs = [run(*row) for row in product(BUILT_IN, [20, 30])]
    rows = [line.replace(" ", "") for line in describe_experiments(runs, runs).splitlines()]
    assert "|`horizon`|`markov`|12%|-25%|-25%|" in rows
