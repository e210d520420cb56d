import pytest

from amod_dispatch.studies.paper_examples import EXAMPLES


@pytest.mark.parametrize(
    ("figure", "rival", "rivals_total", "best_total", "handoffs"),
    [
        ("Figure 1", "nearest", 7, 5, 0),
        ("Figure 2", "collaborative", 15, 13, 0),
        ("Figure 3", "collaborative", 6, 6, 0),
        ("`handoff`", "matching", 12, 10, 1),
    ],
)
@pytest.mark.parametrize("policy", ["regional", "horizon"])
def test_each_instance_fits_its_caption(policy, figure, rival, rivals_total, best_total, handoffs):
    assert EXAMPLES[figure].total_journey(rival) == pytest.approx((rivals_total, 0), abs=0.1)
    assert EXAMPLES[figure].total_journey(policy) == pytest.approx((best_total, handoffs), abs=0.1)
