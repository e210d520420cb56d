import datetime as dt
import io
import re
import zipfile
from random import Random

import pytest

from amod_dispatch.city.site_files import read_stops
from amod_dispatch.demand.trip_files.read import read_trips
from amod_dispatch.errors import InputError
from amod_dispatch.io.files import open_text
from amod_dispatch.io.read_tables import read_records
from amod_dispatch.settings import Settings
from test.needs import require
from test.support import damaged

SHEET = "xl/worksheets/sheet1.xml"
STOPS = [["lon", "lat"], [2.35, 48.85], [2.36, 48.86]]


@pytest.fixture
def save(tmp_path):
    """Saves a workbook, given each sheet's rows. A cell may be a value and its number format."""
    openpyxl = require("openpyxl")

    def save(from_1904=False, hidden=(), **sheets):
        book = openpyxl.Workbook()
        book.remove(book.active)
        if from_1904:
            book.epoch = dt.datetime(1904, 1, 1)
        for name, rows in sheets.items():
            sheet = book.create_sheet(name)
            sheet.sheet_state = "hidden" if name in hidden else "visible"
            for row, values in enumerate(rows, 1):
                for column, value in enumerate(values, 1):
                    if isinstance(value, tuple):
                        sheet.cell(row, column, value[0]).number_format = value[1]
                    else:
                        sheet.cell(row, column, value)
        book.save(path := tmp_path / "book.xlsx")
        return path

    return save


def parts_of(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def zipped(parts):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, part in parts.items():
            archive.writestr(name, part)
    return content.getvalue()


def edit_sheet(path, pattern, replacement):
    parts = parts_of(path)
    parts[SHEET], count = re.subn(pattern, replacement, parts[SHEET], count=1)
    assert count
    path.write_bytes(zipped(parts))
    return path


def column(path, name):
    return [row[name].strip() for _, row in read_records(path, {name: [name]}, [[name]])]


CELLS = [
    (dt.datetime(2024, 3, 5, 7), "2024-03-05 07:00:00"),
    (dt.datetime(2024, 3, 5), "2024-03-05 00:00:00"),
    (dt.datetime(2024, 3, 5, 23, 59, 59, 250_000), "2024-03-05 23:59:59.250"),
    ((dt.datetime(2024, 3, 5, 7, 1), "h:mm"), "2024-03-05 07:01:00"),
    ((dt.datetime(2024, 3, 5, 7, 1), "dd/mm/yyyy"), "2024-03-05 07:01:00"),
    (dt.date(2024, 3, 5), "2024-03-05"),
    (dt.time(7, 5), "7:05:00"),
    (dt.time(0), "0:00:00"),
    ((90.5 / 86400, "mm:ss.0"), "0:01:30.500"),
    ((25.5 / 24, "[h]:mm:ss"), "25:30:00"),
    ((25.5 / 24, "h:mm"), "25:30:00"),
    ((1, "h:mm"), "24:00:00"),
    ((-1 / 24, "[h]:mm"), "-1:00:00"),
    (0.1 + 0.7, "0.8"),
    (40.73020660529954, "40.73020660529954"),
    ((-73.98765, "0.0"), "-73.98765"),
    (1e-5, "0.00001"),
    (1.234, "1.2340"),
    (1709622000123, "1709622000123"),
    (1.37263685862e18, "1372636858620000000"),
    ((7, "000"), "007"),
    ("007", "007"),
    ('a "b",\tc\nd', 'a "b", c d'),
    (True, "True"),
]


@pytest.mark.parametrize("from_1904", [False, True])
def test_cells_become_the_text_that_they_stand_for(save, from_1904):
    path = save(from_1904, Cells=[["value", "other"], *([cell, 1] for cell, _ in CELLS)])
    assert column(path, "value") == [text for _, text in CELLS]


def test_trips_are_the_same_as_from_csv(save, tmp_path):
    header = ["pickup_datetime", "pickup_lon", "pickup_lat", "dropoff_lon", "dropoff_lat"]
    rows = [[dt.datetime(2024, 3, 5, 7, k, 7), 2.351, 48.85, 2.36, 48.861] for k in range(30)]
    text = tmp_path / "trips.csv"
    text.write_text("\n".join(",".join(map(str, row)) for row in [header, *rows]))
    title = [["Trips in March"], []]
    book = save(
        Notes=[["Made at", dt.time(9)]], Trips=title + [[None, *r] for r in [header, *rows]]
    )
    expected, found = (read_trips(path, Settings()).trips for path in (text, book))
    assert found.time_s.tolist() == expected.time_s.tolist()
    assert found.ends.tolist() == expected.ends.tolist()


def test_the_one_visible_sheet_with_the_table_is_read(save):
    path = save(hidden=["Old"], Empty=[], Old=STOPS[:2], Stops=STOPS)
    assert read_stops(path).coordinates.tolist() == STOPS[1:]
    with pytest.raises(InputError, match="sheets 'Old', 'Stops' each have"):
        read_stops(save(Old=STOPS[:2], Stops=STOPS))
    with pytest.raises(InputError, match="sheet 'Stops': expected the columns lon, lat"):
        read_stops(save(Notes=[["a", "b", "c"]], Stops=[["lon", "north"]]))


def test_errors_give_the_sheets_own_row_number(save):
    with pytest.raises(InputError, match=r"line 5: lat: .*'north"):
        read_stops(save(Stops=[[], *STOPS[:2], [], [2.3, "north"]]))


def test_csv_that_was_opened_into_one_column_is_read(save):
    assert column(save(Stops=[["lon,lat"], ["2.35,48.85"]]), "lat") == ["48.85"]


def test_a_wrong_record_of_the_sheets_size_loses_nothing(save):
    path = edit_sheet(save(Stops=STOPS), rb'<dimension ref="[^"]*"', b'<dimension ref="A1:A2"')
    assert read_stops(path).coordinates.tolist() == STOPS[1:]


def test_a_formula_gives_its_saved_value(save):
    path = save(Stops=[["lon", "lat"], [2.35, "=48+0.85"]])
    with pytest.raises(InputError, match="a formula with no saved value"):
        read_stops(path)
    edit_sheet(path, rb"</f><v ?(/>|></v>)", b"</f><v>48.85</v>")
    assert column(path, "lat") == ["48.85"]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (b"\xd0\xcf\x11\xe0" + bytes(100), r"\.xls\b.*save it as \.xlsx"),
        (zipped({"mimetype": "", "content.xml": ""}), r"\.ods.*save it as \.xlsx"),
        (zipped({"[Content_Types].xml": "", "xl/workbook.bin": ""}), r"\.xlsb"),
        (zipped({"[Content_Types].xml": "", SHEET: bytes(6_000_000)}), "100 times its size"),
    ],
    ids=["xls", "ods", "xlsb", "zip bomb"],
)
def test_other_spreadsheets_are_refused_with_advice(tmp_path, content, cause):
    (path := tmp_path / "book").write_bytes(content)
    with pytest.raises(InputError, match=f"book: .*{cause}"), open_text(path):
        pass


def test_damage_never_causes_a_traceback(save):
    path, random, refused = save(Stops=STOPS), Random(0), 0
    parts = parts_of(path)
    for _ in range(40):
        name = random.choice([SHEET, "xl/workbook.xml", "xl/styles.xml", None])
        whole = zipped(parts | {name: damaged(parts[name], random)}) if name else None
        path.write_bytes(whole or damaged(zipped(parts), random))
        try:
            read_stops(path)
        except InputError as error:
            refused += 1
            assert "book.xlsx" in str(error)
    assert refused
