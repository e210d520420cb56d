import pytest

from amod_dispatch.record.runs_table import RunResult
from amod_dispatch.studies.sizing import meets, smallest_fleet


@pytest.mark.parametrize("guess", [1, 2, 7, 300, 9999])
@pytest.mark.parametrize("needed", [1, 2, 3, 41, 299, 5000])
def test_it_finds_the_threshold_and_tries_no_size_twice(guess, needed):
    tried = []

    def are_enough(sizes):
        tried.extend(sizes)
        return [size >= needed for size in sizes]

    assert smallest_fleet(are_enough, guess, most=5000) == needed
    assert len(tried) == len(set(tried)) and max(tried) <= 5000
    assert needed == 1 or needed - 1 in tried


def test_a_target_out_of_reach():
    assert smallest_fleet(lambda sizes: [False] * len(sizes), 10, most=50) is None


def test_every_target_must_hold_and_nobody_may_have_given_up():
    def run(mean_s, **statuses):
        return RunResult(
            {}, {"mean_wait_s": mean_s, "p95_wait_s": 3 * mean_s, "statuses": statuses}
        )

    assert meets([run(50), run(70)], {"mean_wait_s": 60})
    assert not meets([run(50), run(70)], {"mean_wait_s": 60, "p95_wait_s": 179})
    assert not meets([run(5, expired=1)], {"mean_wait_s": 60})
