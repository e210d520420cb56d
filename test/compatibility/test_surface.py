from dataclasses import make_dataclass

import pytest

from test.compatibility.surface import RELEASES, _ways_to_call, read_surface, surface


def test_nothing_that_was_released_is_gone_or_changed():
    released = set().union(*map(read_surface, RELEASES.glob("*/surface.yaml")))
    assert ("Plan", "Plan(fetch, move_to, set_down_at)") in released
    assert sorted(released - surface()) == []


@pytest.mark.parametrize(
    ("fields", "is_compatible"),
    [
        (["a", "b", ("c", int, 0)], True),
        (["a", ("b", int, 0)], True),
        (["a", "b", "c"], False),
        (["a", ("c", int, 0), ("b", int, 0)], False),
        (["b", "a"], False),
        (["a"], False),
    ],
)
def test_a_class_may_only_gain_fields_with_defaults_at_its_end(fields, is_compatible):
    old, new = (set(_ways_to_call("C", make_dataclass("C", f))) for f in (["a", "b"], fields))
    assert (old <= new) == is_compatible
