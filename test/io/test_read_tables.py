import math

import pytest

from amod_dispatch.errors import InputError
from amod_dispatch.io.cells import identifier, number, optional_number, thousands_remover
from amod_dispatch.io.read_tables import read_columns, split_rows


@pytest.mark.parametrize(
    "text",
    [
        "-1234.5",
        " -1234,5\r\n",
        "-1,234.5",
        "-1.234,5",
        "-1 234,5",
        "\N{MINUS SIGN}1'234.5",
        "-1.2345e3",
    ],
)
def test_numbers_however_they_are_written(text):
    assert number(text) == -1234.5


@pytest.mark.parametrize("text", ["", "n/a", "1,2,3", "1.2.3", "40.71,5"])
def test_what_is_not_a_number(text):
    assert math.isnan(number(text))


@pytest.mark.parametrize("text", ["", " NaN\n", "NA", "n/a", "#N/A", "None", "NULL"])
def test_a_cell_may_say_that_it_has_no_value(text):
    assert math.isnan(optional_number(text, "speed"))


def test_an_optional_number_is_not_any_text():
    assert optional_number(" 8,5 ", "speed") == 8.5
    with pytest.raises(InputError, match="speed: expected a number, not 'fast'"):
        optional_number("fast", "speed")


def test_ids_survive_a_spreadsheet():
    assert {identifier(value) for value in (7, "007", 7.0, " 7,0 ", "'7")} == {"7"}


def test_a_stray_quote_costs_no_other_row():
    rows = split_rows(['1,"a\n', "2,b\n", "\n", '3,c"\n'], ",", 2)
    assert [(line, row[0]) for line, row in rows] == [(1, "1"), (2, "2"), (4, "3")]


@pytest.mark.parametrize(
    ("sample", "cell", "value"),
    [
        ("12,5", "2.400", 2400),
        ("29775,924", "2.400", 2400),
        ("29.775,924", "2.400", 2400),
        ("0.125", "2,400", 2400),
        ("1,234,567", "2.400", 2.4),
        ("01.03.2012", "2,400", 2.4),
    ],
)
def test_other_cells_settle_which_mark_separates_thousands(sample, cell, value):
    assert number(thousands_remover([sample], ";")(cell)) == value


def test_a_results_table_keeps_its_ids_and_skips_its_title_and_totals(tmp_path):
    path = tmp_path / "t.csv"
    path.write_text("By id and share\nId;Share\n'=½;12,5%\nb\nTotal:;1\n", encoding="utf-8")
    table = read_columns(path, ["id", "share"], ["share"])
    assert table["id"] == ["=½", "b"]
    assert table["share"].tolist() == pytest.approx([0.125, math.nan], nan_ok=True)
    path.write_text("id,share\na,1e999\n")
    with pytest.raises(InputError, match="column share: expected a number"):
        read_columns(path, ["id"], ["share"])
