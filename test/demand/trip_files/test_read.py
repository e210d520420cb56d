import bz2
import gzip
import io
import lzma
import zipfile
from datetime import date, datetime
from random import Random

import numpy as np
import pytest

from amod_dispatch.demand.trip_files import batches, scan
from amod_dispatch.demand.trip_files.read import read_past_trips
from amod_dispatch.errors import InputError
from amod_dispatch.settings import Settings
from test.demand.trip_files.tables import read
from test.needs import require

HEADER = "pickup_datetime,pickup_longitude,pickup_latitude,dropoff_longitude,dropoff_latitude\n"
FIRST = "2012-03-19 07:00:05,-74.01,40.71,-74.002,40.72\n"
SECOND = "2012-03-19 13:30:00,-73.99,40.73,-74.005,40.74\n"
CLEAN = HEADER + FIRST + SECOND

NO_HEADER = "pickup_time=1,pickup_lon=2,pickup_lat=3,dropoff_lon=4,dropoff_lat=5"


# Archives hold the time they were made. A fixed one keeps the tests' ids and damage repeatable.
def gzipped(content):
    return gzip.compress(content, mtime=0)


def zipped(**members):
    with zipfile.ZipFile(content := io.BytesIO(), "w") as archive:
        for name, text in members.items():
            archive.writestr(zipfile.ZipInfo(name), text, zipfile.ZIP_DEFLATED)
    return content.getvalue()


SAVED = {
    "clean": CLEAN.encode(),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "UTF-16": CLEAN.encode("utf-16"),
    "UTF-16 unmarked": CLEAN.encode("utf-16-be"),
    "code page": ("Courses à New York\n" + CLEAN).encode("cp1252"),
    "gzip": gzipped(CLEAN.encode()),
    "bzip2": bz2.compress(CLEAN.encode()),
    "xz": lzma.compress(CLEAN.encode("utf-16")),
    "zip": zipped(trips=CLEAN, __MACOSX="x"),
    "title rows": ("sep=,\nTaxi trips,,\nExported 2020-01-02 10:00,,\n\n" + CLEAN).encode(),
    "rows longer than the header": CLEAN.replace("72\n", "72,,\n").encode(),
    "a cell of two lines": ("note," + HEADER + '"a\nb",' + FIRST + '5" screen,' + SECOND).encode(),
    "date and time apart": CLEAN.replace("pickup_datetime", "pickup_date,pickup_time")
    .replace("19 ", "19,")
    .encode(),
    "date at midnight and time apart": CLEAN.replace("pickup_datetime", "date,time")
    .replace("19 ", "19T00:00:00.000,")
    .encode(),
    "Unix time": CLEAN.replace("2012-03-19 07:00:05", "1332140405")
    .replace("2012-03-19 13:30:00", "1332163800000")
    .encode(),
    "compact time": CLEAN.replace("2012-03-19 07:00:05", "20120319T070005").encode(),
    "time of day alone": CLEAN.replace("2012-03-19 ", "").encode(),
    "seconds": CLEAN.replace("pickup_datetime", "requested_s")
    .replace("2012-03-19 07:00:05", "25205.000")
    .replace("2012-03-19 13:30:00", "48600")
    .encode(),
    "points": b"time,Pickup Centroid Location,Dropoff Centroid  Location\n"
    b"2012 Mar 19 07:00:05 AM,POINT (-74.01 40.71),POINT (-74.002 40.72)\n"
    b"2012 Mar 19 01:30:00 PM,POINT (-73.99 40.73),POINT (-74.005 40.74)\n",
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
    "time zone": CLEAN.replace(":05,", ":05.000 EDT,").replace(":00,", ":00-04:00,").encode(),
    "names of 2009": (
        "Trip_Pickup_DateTime,Start_Lon,Start_Lat,End_Lon,End_Lat\n" + FIRST + SECOND
    ).encode(),
    "twelve hours": CLEAN.replace("13:30:00", "1:30 PM").encode(),
}


@pytest.mark.parametrize("way", SAVED)
def test_however_it_was_saved(tmp_path, way):
    file = read(tmp_path, SAVED[way])
    assert file.trips.time_s.tolist() == [25_205, 48_600]
    assert file.trips.origin.tolist() == [[-74.01, 40.71], [-73.99, 40.73]]
    assert file.trips.destination.tolist() == [[-74.002, 40.72], [-74.005, 40.74]]
    assert not file.skipped


def test_the_window_includes_its_start_and_not_its_end(tmp_path):
    assert read(tmp_path, CLEAN, start="07:00:05", end="13:30").trips.time_s.tolist() == [25_205]


def test_times_count_from_the_first_midnight(tmp_path):
    trips = read(tmp_path, HEADER + FIRST + SECOND.replace("-19", "-20")).trips
    assert trips.time_s.tolist() == [25_205, 86_400 + 48_600]


def test_a_request_time_is_preferred(tmp_path):
    content = "request_datetime," + HEADER + "2012-03-19 06:00:00," + FIRST
    assert read(tmp_path, content + "," + SECOND).trips.time_s.tolist() == [21_600, 48_600]
    chosen = read(tmp_path, content, columns="pickup_time=Pickup DateTime")
    assert chosen.trips.time_s.tolist() == [25_205]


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


def test_columns_can_be_named_or_numbered(tmp_path):
    renamed = CLEAN.replace("pickup_datetime", "booked").replace("dropoff_latitude", "B")
    for content, columns in (
        (renamed, "request_time=booked, dropoff_lat=b"),
        (renamed, NO_HEADER),
        (FIRST + SECOND, NO_HEADER),
    ):
        file = read(tmp_path, content, columns=columns)
        assert (file.trips.destination[:, 1].tolist(), file.skipped) == ([40.72, 40.74], {})
    with pytest.raises(InputError, match="unknown column 'boked'; did you mean 'booked'"):
        read(tmp_path, renamed, columns="request_time=boked")
    with pytest.raises(InputError, match="did you mean 'pickup_time'"):
        read(tmp_path, renamed, columns="pickuptime=booked")


def test_projected_positions_need_their_projection(tmp_path):
    content = (
        "time,pickup_x,pickup_y,dropoff_x,dropoff_y\n07:00,-8233823.9,4977847.2,-8234298,4976963"
    )
    with pytest.raises(InputError, match="--crs EPSG:3857"):
        read(tmp_path, content)
    east, north = np.array([-8233823.9, 4977847.2]) / 6_378_137
    origin = read(tmp_path, content, crs="EPSG:3857").trips.origin
    assert origin[0] == pytest.approx(np.degrees([east, np.arctan(np.sinh(north))]), abs=1e-9)
    with pytest.raises(InputError, match="unknown projection"):
        read(tmp_path, content, crs="EPSG:0")


@pytest.mark.parametrize(
    "row",
    ['07:00,"2,400",1.5,0,3.125', '07:00,"2,400.0",1.5,0,3.125', "07:00;2.400;1,5;0;3,125"],
)
def test_the_files_decimal_mark_tells_what_a_thousands_mark_is(tmp_path, row):
    header = row[5].join(["time", "from_x", "from_y", "to_x", "to_y"])
    trips = read(tmp_path, f"{header}\n{row}", coordinates="metres").trips
    assert trips.ends.tolist() == [[2400, 1.5], [0, 3.125]]


def test_parquet_gives_the_same_trips(tmp_path):
    require("pyarrow.parquet")
    import pyarrow

    times = [datetime(2012, 3, 19, 7, 0, 5), datetime(2012, 3, 19, 13, 30), None]
    ends = [-74.01, -73.99, 1], [40.71, 40.73, 1], [-74.002, -74.005, 1], [40.72, 40.74, None]
    table = pyarrow.table([times, *ends, [[1]] * 3], [*HEADER.strip().split(","), "tags"])
    pyarrow.parquet.write_table(table, content := io.BytesIO())
    file, clean = read(tmp_path, content.getvalue()), read(tmp_path, CLEAN)
    assert file.trips.time_s.tolist() == clean.trips.time_s.tolist()
    assert (file.trips.ends == clean.trips.ends).all()
    assert file.skipped == {"unreadable time": 1}


def test_half_a_number_at_the_end_of_the_file_is_not_a_position(tmp_path):
    file = read(tmp_path, CLEAN.replace("\n", ",fare\n") + SECOND[:-2])
    assert (len(file.trips), file.skipped) == (2, {"missing position": 1})


@pytest.mark.parametrize("spelling", ["2012-03-{:02}", "3/{}/2012", "{}.3.12"])
def test_a_date_picks_one_day(tmp_path, spelling):
    rows = [FIRST.replace("2012-03-19", spelling.format(day)) for day in (3, 19, 4, 4, 5)]
    file = read(tmp_path, HEADER + "".join(rows), date="2012-03-04")
    assert (file.trips.time_s.tolist(), file.first_day) == ([25_205] * 2, date(2012, 3, 4))
    with pytest.raises(InputError, match="no trip is on 2012-04-03; its fullest day is 2012-03-04"):
        read(tmp_path, HEADER + "".join(rows), date="2012-04-03")


def test_too_many_trips_are_refused_for_a_run_and_thinned_for_history(tmp_path, monkeypatch):
    monkeypatch.setattr(scan, "MOST_TRIPS", 30)
    monkeypatch.setattr(scan, "MOST_SAMPLED", 30)
    with pytest.raises(InputError, match=r"limit of 30 trips.*--date"):
        read(tmp_path, HEADER + FIRST * 100)
    history = read_past_trips(tmp_path / "trips.csv", Settings()).as_history()
    assert (len(history.trips), history.days) == (25, 0.25)


@pytest.mark.filterwarnings("error::RuntimeWarning")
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
    file = read(tmp_path, CLEAN + "".join(bad), end="11:00")
    assert len(file.trips) == 1
    assert file.skipped == {"unreadable time": 1, "missing position": 3, "far outlier": 1}


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "empty"),
        (HEADER, "no usable trips"),
        (
            CLEAN.replace("dropoff_latitude", "fare"),
            "no column for dropoff_lat;.*--columns dropoff_lat=NAME",
        ),
        (CLEAN.replace("2012-03-19", "Monday"), "no time can be read"),
        (gzipped(CLEAN.encode())[:-12], "damaged or cut short"),
        (FIRST.replace("1,", "12,").replace("72", "725"), f"no header.*--columns {NO_HEADER}"),
        ("pickup_datetime,PULocationID\n", "no column for dropoff_zone"),
        ("time,from_zone,to_zone\n", "from_zone holds zone ids.*--zones"),
        ("time,from_x,from_y,to_x,to_y\n07:00,1,2,3,4", "--coordinates metres"),
        (HEADER + "9" * 2_000_000, "line is longer than the limit"),
        (gzipped((HEADER + "\n" * 2_100_000).encode()), "lines on end are blank"),
        (zipped(a=CLEAN, b=CLEAN), "holds 2 files"),
        (zipped(**{"[Content_Types].xml": ""}), "Excel"),
        (b"PAR1\x15", "Parquet"),
        (bytes(range(256)), "no column"),
    ],
    ids=lambda value: repr(value)[:20],
)
def test_refusals_name_the_file_and_the_cause(tmp_path, content, cause):
    if cause == "Parquet":
        require("pyarrow")
    with pytest.raises(InputError, match=rf"trips\.csv.*{cause}"):
        read(tmp_path, content)


TOOLS = {
    "Citi Bike until 2020": (
        '"tripduration","starttime","stoptime","start station id","start station latitude",'
        '"start station longitude","end station latitude","end station longitude","bikeid"',
        '300,"3/19/2012 07:00:05","3/19/2012 07:05:05",72,40.71,-74.01,40.72,-74.002,5',
    ),
    "Citi Bike": (
        "ride_id,started_at,ended_at,start_station_id,start_lat,start_lng,end_lat,end_lng",
        "A1,2012-03-19 07:00:05,2012-03-19 07:05:05,5.1,40.71,-74.01,40.72,-74.002",
    ),
    "Uber": (
        "Request Time,Begin Trip Time,Begin Trip Lat,Begin Trip Lng,Dropoff Time,Dropoff Lat,"
        "Dropoff Lng",
        "2012-03-19 07:00:05 +0000 UTC,2012-03-19 07:03:00 +0000 UTC,40.71,-74.01,"
        "2012-03-19 07:08:00 +0000 UTC,40.72,-74.002",
    ),
    "MATSim's trips": (
        "person;trip_id;dep_time;trav_time;start_link;start_x;start_y;end_link;end_x;end_y",
        "1;1_1;07:00:05;00:05:00;a;-74.01;40.71;b;-74.002;40.72",
    ),
    "MATSim's DRT legs": (
        "submissionTime;departureTime;personId;requestId;fromX;fromY;toX;toY;waitTime;arrivalTime;"
        "inVehicleTravelTime",
        "25205.0;25205.0;p;drt_1;-74.01;40.71;-74.002;40.72;900.0;26405.0;300.0",
    ),
}


@pytest.mark.parametrize("tool", TOOLS)
def test_other_tools_columns(tmp_path, tool):
    file = read(tmp_path, "\n".join(TOOLS[tool]), timed=True, crs="EPSG:4326")
    assert (file.trips.time_s.tolist(), file.duration_s.tolist()) == ([25_205], [300])
    assert file.trips.ends.tolist() == [[-74.01, 40.71], [-74.002, 40.72]]


def test_a_table_of_numbers_alone_needs_no_header(tmp_path):
    file = read(tmp_path, "25205,-74.01,40.71,-74.002,40.72", columns=NO_HEADER)
    assert file.trips.time_s.tolist() == [25_205]


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_ids_stay_text_and_stay_with_their_trips(tmp_path, encoding):
    rows = "007," + SECOND, "x,07:00,,,,\n", " Zoë\0\0," + FIRST, "1372636858620000589," + SECOND
    file = read(tmp_path, "".join(["TRIP_ID," + HEADER, *rows]).encode(encoding))
    assert file.trips.source_id.tolist() == ["Zoë", "007", "1372636858620000589"]


@pytest.mark.parametrize(
    "odd", ["\n", ",,,,\n", '"a\nb",,,,\n', "x\n", "x,,,,,\n", '"a,b",,,,\n', '"a,b",,,\n']
)
def test_an_odd_row_after_plain_batches_changes_no_other_row(tmp_path, monkeypatch, odd):
    monkeypatch.setattr(batches, "_TEXT_ROWS", 2)
    file = read(tmp_path, HEADER + FIRST * 3 + odd + SECOND * 2)
    after = 5 + odd.count("\n")
    assert file.columns["line"].tolist() == [2, 3, 4, after, after + 1]
    assert file.trips.origin[:, 1].tolist() == [40.71] * 3 + [40.73] * 2
    assert file.skipped.total() == bool(odd.strip(",\n"))


def test_matsims_plans_are_refused_with_the_file_to_give_instead(tmp_path):
    with pytest.raises(InputError, match=r"it is XML.*output_trips.csv"):
        read(tmp_path, gzipped(b'<?xml version="1.0"?>\n<population/>'))


def test_parquets_spans_and_whole_floats_keep_their_values(tmp_path):
    pyarrow, parquet = require("pyarrow"), require("pyarrow.parquet")
    columns = {
        "time": pyarrow.array([25_200_500_000, 90_000_000_000], pyarrow.duration("us")),
        "duration": pyarrow.array([300 * 10**9, None], pyarrow.duration("ns")),
        "trip_id": [12_345_678_901.0, None],
        "o_lon": [8.5] * 2,
        "o_lat": [47.0] * 2,
        "d_lon": [8.52] * 2,
        "d_lat": [47.0] * 2,
    }
    parquet.write_table(pyarrow.table(columns), content := io.BytesIO())
    file = read(tmp_path, content.getvalue(), timed=True)
    assert file.trips.time_s.tolist() == [25_200.5, 90_000]
    assert file.duration_s == pytest.approx([300, np.nan], nan_ok=True)
    assert read(tmp_path, content.getvalue()).trips.source_id.tolist() == ["12345678901", ""]
