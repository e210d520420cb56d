import pytest

from amod_dispatch.errors import InputError
from test.demand.trip_files.tables import ENDS, read

ACROSS_TOWN, ACROSS_A_YARD = "8.5,47.37,8.52,47.38", "8.5,47.37,8.5,47.3709"


def durations_s(tmp_path, columns, *cells, ends=ACROSS_TOWN, **options):
    rows = [f"2022-06-09 23:58:00,{cell},{ends}" for cell in cells]
    content = "\n".join([f"pickup_time,{columns},{ENDS}", *rows])
    return read(tmp_path, content, timed=True, **options).duration_s.tolist()


@pytest.mark.parametrize(
    ("columns", "cell"),
    [
        *(("duration", cell) for cell in ("360", "6", "0.1", "360000", "0:06:00", "06:00", "0:06")),
        *(("duration", cell) for cell in ("0 days 00:06:00", "PT6M", "6 min", "5m 60s")),
        ("trip_seconds", "6"),
        ("ended_at", "2022-06-10 00:04:00"),
        ("stoptime", "00:04:00"),
        ("stoptime,tripduration", "2022-06-10 00:04:00,6"),
        ("stoptime,tripduration", "2022-06-10 00:04:00,long"),
        ("stoptime,tripduration", "2022-06-10 00:00:00,360"),
    ],
)
def test_six_minutes_however_written(tmp_path, columns, cell):
    assert durations_s(tmp_path, columns, cell) == [360]


def test_a_row_without_a_duration_uses_its_times(tmp_path):
    cells = "2022-06-10 00:04:00,6", "2022-06-10 00:05:00,"
    assert durations_s(tmp_path, "stoptime,duration", *cells) == [360, 420]


def test_a_clock_change_is_not_driving_time(tmp_path):
    content = f"started_at,ended_at,{ENDS}\n2022-03-27 01:57,2022-03-27 03:03,{ACROSS_TOWN}"
    assert read(tmp_path, content, timed=True, time_zone="Europe/Zurich").duration_s == [360]


def test_a_duration_that_fits_two_units_or_none_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"duration is in doubt.* minutes.*--duration-unit"):
        durations_s(tmp_path, "duration", 10, ends=ACROSS_A_YARD)
    assert durations_s(tmp_path, "duration", 10, ends=ACROSS_A_YARD, duration_unit="minutes") == [
        600
    ]
    assert durations_s(tmp_path, "duration_s", 10, ends=ACROSS_A_YARD) == [10]
    with pytest.raises(InputError, match="--duration-unit"):
        durations_s(tmp_path, "duration", 10**9)
