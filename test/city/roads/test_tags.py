import math

import pytest

from amod_dispatch.city.roads.tags import allows_stopping, speed_limit_m_per_s


def tags(text):
    return dict(tag.split("=") for tag in text.split("&") if tag)


@pytest.mark.parametrize(
    ("text", "limit_kph"),
    [
        ("maxspeed=50", 50),
        ("maxspeed=20 mph", 32.19),
        ("maxspeed=30;50", 30),
        ("maxspeed=['50', 'walk']", 7),
        ("maxspeed=['DE:urban', '70']", 50),
        ("maxspeed=DE:zone30", 30),
        ("maxspeed=DE:zone:20", 20),
        ("maxspeed=RU:urban", 60),
        ("maxspeed=BE-VLG:rural", 70),
        ("maxspeed=DE:living_street", 7),
        ("maxspeed=DE:motorway", math.nan),
        ("maxspeed=none&zone:traffic=DE:rural", math.nan),
        ("maxspeed=signals", math.nan),
        ("maxspeed=signals&source:maxspeed=IT:urban", 50),
        ("maxspeed=40&zone:maxspeed=DE:30", 40),
        ("zone:maxspeed=FR:30", 30),
        ("maxspeed:type=GB:zone20", 32.19),
        ("maxspeed:type=GB:nsl_single", 96.56),
        ("source:maxspeed=survey 12 May", math.nan),
        ("highway=living_street", 10),
        ("highway=living_street&maxspeed=20", 20),
        ("maxspeed=50&maxspeed:forward=30&maxspeed:backward=20", 30),
        ("maxspeed=50&maxspeed:hgv=30", 50),
        ("maxspeed=50&maxspeed:psv=30", 30),
    ],
)
def test_speed_limits(text, limit_kph):
    found_kph = 3.6 * speed_limit_m_per_s(tags(text), "forward")
    assert found_kph == pytest.approx(limit_kph, abs=0.01, nan_ok=True)


def test_where_stopping_is_allowed():
    barred = [
        *("highway=motorway", "highway=primary_link", "highway=primary&motorroad=yes"),
        *("tunnel=yes", "tunnel=building_passage", "tunnel=True", "highway=primary;motorway"),
        *("highway=trunk&foot=no", "highway=trunk&maxspeed=50 mph", "expressway=yes"),
        *("location=underground", "covered=yes&layer=-1", "highway=trunk&maxspeed:backward=100"),
    ]
    allowed = ["", "tunnel=no", "tunnel=", "bridge=yes", "highway=trunk&maxspeed=30 mph"]
    allowed += ["covered=yes", "layer=-1"]
    assert [text for text in barred + allowed if allows_stopping(tags(text))] == allowed
