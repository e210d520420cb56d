import gzip
from random import Random

import numpy as np
import pytest

from amod_dispatch.demand.trip_file import read_trips
from amod_dispatch.errors import InputError

HEADER = "pickup_datetime,pickup_longitude,pickup_latitude,dropoff_longitude,dropoff_latitude\n"
FIRST = "2012-03-19 07:00:05,-74.01,40.71,-74.002,40.72\n"
SECOND = "2012-03-19 13:30:00,-73.99,40.73,-74.005,40.74\n"
CLEAN = HEADER + FIRST + SECOND

SAVED = {
    "clean": CLEAN.encode(),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 unmarked": CLEAN.encode("utf-16-be"),
    "code page": ("Courses à New York\n" + CLEAN).encode("cp1252"),
    "gzip": gzip.compress(CLEAN.encode()),
    "CRLF": CLEAN.replace("\n", "\r\n").encode(),
    "CR": CLEAN.replace("\n", "\r").encode(),
    "decimal commas": CLEAN.replace(",", ";").replace(".", ",").encode(),
    "tabs": CLEAN.replace(",", "\t").encode(),
    "spaces": CLEAN.replace(",", " , ").encode(),
    "quotes": ('"' + CLEAN.replace(",", '","').replace("\n", '"\n"')[:-1]).encode(),
    "capitals": (HEADER.upper().replace("_", " ") + FIRST + SECOND).encode(),
    "blank rows": (HEADER + "\n" + FIRST + ",,,,\n" + SECOND + "\n").encode(),
    "unsorted": (HEADER + SECOND + FIRST).encode(),
    "other columns": CLEAN.replace("\n", ",fare\n").encode(),
    "full-width digits": CLEAN.replace("0", "\N{FULLWIDTH DIGIT ZERO}").encode(),
    "ISO times": CLEAN.replace("19 ", "19T").encode(),
    "month first": CLEAN.replace("2012-03-19", "3/19/12").encode(),
    "day first": CLEAN.replace("2012-03-19", "19.03.2012").encode(),
    "one day in either order": CLEAN.replace("2012-03-19", "01/03/2012").encode(),
    "month name": CLEAN.replace("2012-03-19", "19 Mar 2012").encode(),
    "serial": CLEAN.replace("2012-03-19 07:00:05", "40987.291725")
    .replace("2012-03-19 13:30:00", "40987.5625")
    .encode(),
    "time zone": CLEAN.replace(":05,", ":05.000 UTC,").replace(":00,", ":00-04:00,").encode(),
    "names of 2009": (
        "Trip_Pickup_DateTime,Start_Lon,Start_Lat,End_Lon,End_Lat\n" + FIRST + SECOND
    ).encode(),
    "twelve hours": CLEAN.replace("13:30:00", "1:30 PM").encode(),
}


def read(tmp_path, content, **options):
    path = tmp_path / "trips.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return read_trips(path, **options)


@pytest.mark.parametrize("way", SAVED)
def test_however_it_was_saved(tmp_path, way):
    file = read(tmp_path, SAVED[way])
    assert file.trips.time_s.tolist() == [25_205, 48_600]
    assert file.trips.origin.tolist() == [[-74.01, 40.71], [-73.99, 40.73]]
    assert file.trips.destination.tolist() == [[-74.002, 40.72], [-74.005, 40.74]]
    assert not file.skipped


def test_the_window_includes_its_start_and_not_its_end(tmp_path):
    assert read(tmp_path, CLEAN, start_s=25_205, end_s=48_600).trips.time_s.tolist() == [25_205]


def test_times_count_from_the_first_midnight(tmp_path):
    trips = read(tmp_path, HEADER + FIRST + SECOND.replace("-19", "-20")).trips
    assert trips.time_s.tolist() == [25_205, 86_400 + 48_600]


def test_a_request_time_is_preferred(tmp_path):
    content = "request_datetime," + HEADER + "2012-03-19 06:00:00," + FIRST
    assert read(tmp_path, content).trips.time_s.tolist() == [21_600]


def test_days_and_months_are_never_guessed(tmp_path):
    content = (
        HEADER
        + FIRST.replace("2012-03-19", "01/03/2012")
        + SECOND.replace("2012-03-19", "02/03/2012")
    )
    with pytest.raises(InputError, match=r"'01/03/2012'.*--date-order"):
        read(tmp_path, content)
    for order, days in (("day-first", 1), ("month-first", 31)):
        assert read(tmp_path, content, date_order=order).trips.time_s[1] == days * 86_400 + 48_600


def test_damage_never_causes_a_traceback(tmp_path):
    random = Random(0)
    for _ in range(500):
        content = bytearray(random.choice(list(SAVED.values())))
        for _ in range(random.randint(1, 6)):
            at = random.randrange(len(content))
            content[at : at + random.randint(0, 3)] = random.choice(
                [random.randbytes(1), b'"', b"9" * 30, b"/"]
            )
        try:
            file = read(tmp_path, bytes(content))
        except InputError as error:
            assert "trips.csv" in str(error)
        else:
            assert np.isfinite(file.trips.ends).all() and np.isfinite(file.trips.time_s).all()


def test_skipped_rows_are_those_in_the_window_and_those_with_no_time(tmp_path):
    bad = [
        FIRST.replace("2012-03-19", "2012-02-30"),
        FIRST.replace("-74.01", "0"),
        FIRST.replace("-74.01", "nan"),
        FIRST.replace("-74.01", "-7.401"),
        FIRST[:30] + "\n",
        SECOND.replace("-73.99", ""),
    ]
    file = read(tmp_path, CLEAN + "".join(bad), end_s=40_000)
    assert len(file.trips) == 1
    assert file.skipped == {"unreadable time": 1, "missing position": 3, "far outlier": 1}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "no column pickup_datetime"),
        (HEADER, "no usable trips"),
        (CLEAN.replace("dropoff_latitude", "fare"), "no column dropoff_latitude$"),
        (CLEAN.replace("2012-03-19", "Monday"), "no time can be read"),
        (gzip.compress(CLEAN.encode())[:-12], "damaged or cut short"),
        ("pickup_datetime,PULocationID\n", "zone ids"),
        ("pickup_datetime,pickup_x\n", "--coordinates metres"),
        (b"PAR1\x15", "Parquet"),
        (bytes(range(256)), "no column"),
    ],
)
def test_refusals_name_the_file_and_the_cause(tmp_path, content, cause):
    with pytest.raises(InputError, match=rf"trips\.csv.*{cause}"):
        read(tmp_path, content)
