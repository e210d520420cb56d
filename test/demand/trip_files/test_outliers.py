import pytest

from test.demand.trip_files.tables import at_times, between, read

MORNING = [f"2022-06-09 07:0{minute}" for minute in range(5)]
ZURICH, LISBON = "8.5,47.37,8.52,47.38", "-9.14,38.71,-9.15,38.72"


@pytest.mark.parametrize(
    "strays",
    [
        ["2021-06-09 07:00"],
        ["0001-01-01 00:00", "9999-12-31 23:59:59"],
        ["1970-01-01 00:00"] * 4,
    ],
)
def test_stray_dates_change_nothing(tmp_path, strays):
    file, clean = (read(tmp_path, at_times(*MORNING, *extra)) for extra in (strays, []))
    assert (file.trips.time_s.tolist(), file.first_day) == (
        clean.trips.time_s.tolist(),
        clean.first_day,
    )
    assert file.skipped == {"stray date": len(strays)}
    assert file.examples["stray date"].startswith(f"line 7, on {strays[0]}")


@pytest.mark.parametrize(
    "others",
    [["2023-06-09 07:00"] * 3, ["2022-08-01 07:00"], ["2022-11-01 07:00", "2023-05-01 07:00"]],
)
def test_a_sample_of_several_periods_is_kept(tmp_path, others):
    assert not read(tmp_path, at_times("2022-01-01 07:00", *MORNING, *others)).skipped


def test_of_several_cities_the_busiest_is_kept_and_the_warning_picks_another(tmp_path):
    content = between(ZURICH, ZURICH, LISBON, LISBON, LISBON, "2.35,48.85,2.36,48.86")
    file = read(tmp_path, content)
    assert (file.trips.origin[0].tolist(), file.skipped) == ([-9.14, 38.71], {"far outlier": 3})
    (warning,) = file.warnings
    assert "several distant places" in warning and "--origin=8.50,47.37" in warning
    file = read(tmp_path, content, origin="8.50,47.37")
    assert (file.trips.origin.tolist(), file.warnings) == ([[8.5, 47.37]] * 2, ())


def test_two_cities_of_one_size_do_not_cancel_out(tmp_path):
    assert len(read(tmp_path, between(ZURICH, LISBON))) == 1


def test_trips_far_from_the_scenario_are_warned_of(tmp_path):
    (warning,) = read(tmp_path, between(LISBON), area="8.4,47.3,8.6,47.4").warnings
    assert "38.7" in warning and "far from the scenario's area" in warning


@pytest.mark.parametrize(
    "rows",
    [
        ["0,51.48,0.01,51.49", "-0.01,51.47,0.0,51.48"],
        ["-78.5,0,-78.49,0.01", "-78.51,-0.01,-78.5,-0.0"],
        ["179.99,-16.8,-179.99,-16.8", "-180,-16.81,180,-16.82"],
    ],
)
def test_greenwich_the_equator_and_the_date_line_are_places_like_any_other(tmp_path, rows):
    file = read(tmp_path, between(*rows, "0,0,0,0"))
    assert (len(file), file.skipped, file.warnings) == (2, {"missing position": 1}, ())


def test_zeros_far_from_the_rest_are_missing_even_if_they_are_the_most(tmp_path):
    file = read(tmp_path, between(ZURICH, *["0,47.37,0,47.38"] * 3))
    assert (len(file), file.skipped, file.warnings) == (1, {"missing position": 3}, ())
