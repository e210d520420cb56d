from datetime import date

import pytest

from amod_dispatch.demand.trip_files.read import read_past_trips
from amod_dispatch.errors import InputError
from amod_dispatch.settings import Settings
from test.demand.trip_files.tables import at_times, read

H = 3600


def hours(tmp_path, *times, column="time", **options):
    file = read(tmp_path, at_times(*times, column=column), **options)
    assert not file.skipped
    return (file.trips.time_s / H).tolist()


@pytest.mark.parametrize(
    "time",
    [
        "2022-06-09 07:30:00 +0000 UTC",
        "2022-06-09 07:30:00.000 +0200 CEST",
        "2022-06-09 07:30:00 -0300 -03",
        "2022-06-09T07:30:00+05:45[Asia/Kathmandu]",
        "Thu Jun 09 2022 07:30:00 GMT+0100 (British Summer Time)",
        "2022-06-09 07:30:00 Europe/Paris",
        "Thu Jun 09 07:30:00 CEST 2022",
        "Thu Jun  9 07:30:00 2022",
        "09-JUN-22 07.30.00.000000 AM",
        "2022-06-09 07:30:00 a. m.",
        "1654759800.0",
        "1654759800000.0",
        "1.6547598e+12",
        "1654759800000000000",
        "202206090730",
        "44721.3125",
    ],
)
def test_spellings_of_one_time(tmp_path, time):
    file = read(tmp_path, at_times(time))
    assert (file.trips.time_s.tolist(), file.first_day) == ([7.5 * H], date(2022, 6, 9))


def test_a_unix_time_keeps_its_fraction(tmp_path):
    file = read(tmp_path, at_times("1654759800.25", "1654759801500.0"))
    assert file.trips.time_s.tolist() == [27_000.25, 27_001.5]


def test_hours_go_on_past_24(tmp_path):
    assert hours(tmp_path, "23:30", "24:15:00", "130:00:00") == [23.5, 24.25, 130]
    assert hours(tmp_path, "0 days 23:30:00", '"1 day, 0:15:00"') == [23.5, 24.25]
    dated = "2022-06-09,23:30", "2022-06-09,25:00", "2022-06-10,00:30"
    assert hours(tmp_path, *dated, column="date,time") == [23.5, 24.5, 25]


@pytest.mark.parametrize(
    ("column", "values", "expected"),
    [
        ("time", [27_000, 36_900, 64_800], [7.5, 10.25, 18]),
        ("time", ["36900.0", "45000.0", "54000.0"], [10.25, 12.5, 15]),
        ("rq_time", [0, 900], [0, 0.25]),
        ("rq_time", ['"27,000"'], [7.5]),
        ("submissionTime", [45_000, 45_009], [12.5, 12.5025]),
        ("Departure time (min)", [450, 615], [7.5, 10.25]),
        ("time_h", [7.5, 10.25], [7.5, 10.25]),
        ("time_ms", [27_000_000], [7.5]),
        ("date,time", ["2022-06-09,27000", "2022-06-10,36900"], [7.5, 34.25]),
        ("time", ["2022-06-09 06:00", "2022-06-09 07:00", "44721.3125"], [6, 7, 7.5]),
    ],
)
def test_bare_numbers_take_their_unit_from_their_name_or_values(tmp_path, column, values, expected):
    assert hours(tmp_path, *values, column=column) == expected


@pytest.mark.parametrize(
    ("values", "unit", "expected"),
    [
        ([450, 615], "minutes", [7.5, 10.25]),
        ([7.5, 10.25], "hours", [7.5, 10.25]),
        ([0.3125, 0.5], "days", [7.5, 12]),
        ([730, 1015], "hhmm", [7.5, 10.25]),
        ([73_000, 101_500], "hhmmss", [7.5, 10.25]),
        ([27_000_000, 36_900_000], "milliseconds", [7.5, 10.25]),
        ([44_721.25, 44_722.5], "days", [6, 36]),
    ],
)
def test_bare_numbers_with_two_readings_are_refused(tmp_path, values, unit, expected):
    with pytest.raises(InputError, match=f"time holds numbers from .*{unit}.*--time-unit"):
        hours(tmp_path, *values)
    assert hours(tmp_path, *values, time_unit=unit) == expected


def test_a_unit_is_decided_by_the_whole_file_and_not_by_the_window(tmp_path):
    assert hours(tmp_path, *[900] * 4000, *[27_000] * 100, start="07:00") == [7.5] * 100


def test_a_number_or_a_bare_clock_time_among_dates_is_skipped(tmp_path):
    file = read(tmp_path, at_times("2022-06-09 07:00", 0, "08:00", *["2022-06-09 09:00"] * 2))
    assert (len(file), file.skipped) == (3, {"unreadable time": 2})
    assert file.examples["unreadable time"].startswith("line 3")


@pytest.mark.parametrize(
    ("times", "expected"),
    [
        (["2022-11-06T01:45-04:00", "2022-11-06T01:15-05:00"], [1.75, 2.25]),
        (["2022-03-13T01:45-05:00", "2022-03-13T03:15-04:00"], [1.75, 2.25]),
        (["2022-11-06 01:45 EDT", "2022-11-06 01:15 EST"], [1.75, 2.25]),
        (["2022-06-09T12:30Z", "2022-06-09T07:30-04:00"], [7.5, 8.5]),
    ],
)
def test_differing_offsets_keep_the_true_time_between_trips(tmp_path, times, expected):
    assert hours(tmp_path, *times) == expected


def test_a_history_keeps_to_each_days_own_clock(tmp_path):
    assert hours(tmp_path, "2022-01-10T08:00+01:00", "2022-04-11T08:00+02:00")[1] % 24 == 7
    history = read_past_trips(tmp_path / "trips.csv", Settings()).as_history()
    assert (history.trips.time_s / H % 24).tolist() == [8, 8]


def test_a_time_zone_gives_local_time_before_hours_and_days_are_picked(tmp_path):
    times = "2022-06-09T02:00Z", 1_654_826_400, "2022-06-09 21:00"
    options = {"time_zone": "America/New_York", "date": "2022-06-09", "start": "20:00"}
    assert hours(tmp_path, *times, **options) == [21, 22]
    assert hours(tmp_path, "2022-06-09 07:00 CST", time_zone="Asia/Shanghai") == [7]
    spring = "2022-03-27 01:30", "2022-03-27 03:00"
    assert hours(tmp_path, *spring, time_zone="Europe/Zurich") == [1.5, 2]
    with pytest.raises(InputError, match="--time-zone: 'Europe/Zurch'"):
        hours(tmp_path, *spring, time_zone="Europe/Zurch")


def test_hours_cannot_be_picked_among_several_zones(tmp_path):
    with pytest.raises(InputError, match=r"from UTC-04:00 to UTC;.*--time-zone"):
        hours(tmp_path, "2022-06-09T12:30Z", "2022-06-09T07:30-04:00", start="08:00")


def test_a_window_over_midnight_belongs_to_the_day_on_which_it_starts(tmp_path):
    night = {"start": "23:00", "end": "01:00"}
    times = [f"2022-06-{day} {clock}" for day in (13, 14) for clock in ("00:30", "12:00", "23:30")]
    assert hours(tmp_path, *times, **night) == [24.5, 47.5, 48.5, 71.5]
    assert hours(tmp_path, *times, **night, date="2022-06-13") == [23.5, 24.5]
    assert read(tmp_path, at_times(*times), **night).first_day == date(2022, 6, 12)
    assert hours(tmp_path, "00:30", "12:00", "23:30", **night) == [23.5, 24.5]


def test_a_reservation_is_wanted_at_its_earliest_pickup(tmp_path):
    assert hours(tmp_path, "0,1800", "900,", column="rq_time,earliest_pickup_time") == [0.25, 0.5]


def test_a_time_that_cannot_be_read_is_shown(tmp_path):
    with pytest.raises(InputError, match="no time can be read, such as line 2, where time is 'x'"):
        hours(tmp_path, "x", "y")


def test_dates_that_a_spreadsheet_has_half_converted_are_warned_of(tmp_path):
    def warnings(*days):
        return read(tmp_path, at_times(*(f"{day} 07:00" for day in days))).warnings

    assert "such as 2022-11-06, and left" in warnings("2022-11-06", "13-06-2022")[0]
    assert not warnings("2022-06-11", "13-06-2022")
    assert not warnings("11-06-2022", "06-06-2022", "13-06-2022")


def test_a_clock_time_keeps_its_fraction_and_its_offset(tmp_path):
    clocks = "07:00:00.25+02:00", "07:00:00.5+02:00", "07:00:01+02:00", "06:00:01.125+01:00"
    file = read(tmp_path, at_times(*(f"09.06.2022 {clock}" for clock in clocks)))
    assert file.trips.time_s.tolist() == [25_200.25, 25_200.5, 25_201, 25_201.125]


@pytest.mark.parametrize(
    ("times", "zone", "expected"),
    [
        (["02/10/2022 07:00Z"], "Europe/Berlin", [9]),
        (["06/11/2022 00:30", "06/11/2022 03:00"], "America/New_York", [0.5, 4]),
    ],
)
def test_a_date_in_doubt_is_refused_if_summer_time_depends_on_it(tmp_path, times, zone, expected):
    with pytest.raises(InputError, match="--date-order"):
        hours(tmp_path, *times, time_zone=zone)
    assert hours(tmp_path, *times, time_zone=zone, date_order="day-first") == expected
    assert hours(tmp_path, "02/10/2022 07:00", time_zone=zone) == [7]


def test_short_years_that_come_first_are_not_taken_for_days(tmp_path):
    with pytest.raises(InputError, match="'22-06-09' seem to have the year first"):
        hours(tmp_path, "22-06-09 07:00", "22-06-10 07:00")
    assert hours(tmp_path, "22-06-09 07:00", "23-06-09 07:00") == [7, 31]


def test_a_change_between_unknown_zone_names_needs_the_time_zone(tmp_path):
    times = "2022-11-06 01:45 AKDT", "2022-11-06 01:15 AKST"
    with pytest.raises(InputError, match=r"AKDT and AKST.*--time-zone"):
        hours(tmp_path, *times)
    assert hours(tmp_path, *times, time_zone="America/Anchorage") == [1.75, 2.25]
    assert hours(tmp_path, times[0]) == [1.75]


def test_unix_times_that_a_spreadsheet_has_rounded_are_refused(tmp_path):
    with pytest.raises(InputError, match=r"no time can be read.*'1.65476E\+12'"):
        hours(tmp_path, "1.65476E+12", "1.65477E+12")


@pytest.mark.parametrize(
    ("columns", "before", "reading"),
    [
        ("departure_date,departure_time", "", "departure_date and departure_time"),
        ("date,dep_time", "", "date and dep_time"),
        ("request_date,pickup_date,pickup_time", "2022-06-01,", "pickup_date and pickup_time"),
    ],
)
def test_a_time_takes_the_date_that_is_named_like_it(tmp_path, columns, before, reading):
    rows = (f"{before}2022-06-{day},07:00" for day in (13, 14))
    file = read(tmp_path, at_times(*rows, column=columns))
    assert (file.trips.time_s.tolist(), file.first_day) == ([7 * H, 31 * H], date(2022, 6, 13))
    assert (file.readings["time"], file.warnings) == (reading, ())


def test_days_that_are_not_read_are_warned_of(tmp_path):
    content = at_times("0,2022-06-13,07:00", "0,2022-06-14,07:00", column="update,serviceDay,time")
    assert read(tmp_path, content).warnings[0].endswith("--columns date=serviceDay")
    file = read(tmp_path, content, columns="date=serviceDay")
    assert (file.trips.time_s.tolist(), file.warnings) == ([7 * H, 31 * H], ())
