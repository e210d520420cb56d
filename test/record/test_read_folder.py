import csv
import json
import re
import shutil

import numpy as np
import pytest

from amod_dispatch.cli.main import main
from amod_dispatch.record.activity import leg_activities
from amod_dispatch.record.read_folder import read_log
from test.pages.runs import as_first_released, saved_run


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    folder = tmp_path_factory.mktemp("run")
    return folder, saved_run(folder, "faults", policy="matching", end="07:20")


@pytest.fixture
def folder(original, tmp_path):
    return shutil.copytree(original[0], tmp_path / "copy")


def assert_same(log, other):
    assert log.details.vehicle_ids == other.details.vehicle_ids
    assert (leg_activities(log) == leg_activities(other)).all()
    for table, theirs in ((log.rides, other.rides), (log.legs, other.legs)):
        for name, column in vars(table).items():
            if isinstance(column, list):
                assert column == getattr(theirs, name)
            else:
                np.testing.assert_allclose(column, getattr(theirs, name), atol=0.002)


def resave(path, encoding="utf-8", separator=",", number=str, title=(), turn=list):
    with path.open(newline="") as file:
        header, *rows = csv.reader(file)
    rows = [[number(c) if re.fullmatch(r"-?\d+\.\d+", c) else c for c in row] for row in rows]
    with path.open("w", newline="", encoding=encoding) as file:
        csv.writer(file, delimiter=separator).writerows([*title, header, *turn(rows), ["", ""]])


def german(cell):
    return f"{float(cell):,.8f}".rstrip("0").rstrip(".").translate(str.maketrans(".,", ",."))


@pytest.mark.parametrize(
    "how",
    [
        {},
        {"encoding": "utf-8-sig", "number": lambda cell: cell.rstrip("0").rstrip(".")},
        {"separator": ";", "number": lambda cell: cell.replace(".", ",")},
        {"number": lambda cell: cell.replace(".", ",")},
        {"separator": ";", "number": german},
        {"number": lambda cell: f"{float(cell):,}"},
        {"encoding": "utf-16", "separator": "\t", "title": [["My run"], []]},
        {"turn": reversed},
        {"turn": lambda rows: [*rows, ["Total", *["1"] * 9]]},
    ],
)
def test_a_folder_reads_back_as_it_was_however_it_was_saved(original, folder, how):
    for path in folder.glob("*.csv"):
        resave(path, **how)
    assert_same(read_log(folder), original[1])


def test_a_folder_of_the_first_release_has_the_same_rides_and_legs(original, folder):
    as_first_released(folder)
    log, whole = read_log(folder), original[1]
    assert log.events is None
    np.testing.assert_allclose(log.rides.wait_s, whole.rides.wait_s, atol=0.002)
    lengths_m = [np.hypot(*(one.legs.end - one.legs.start).T) for one in (log, whole)]
    np.testing.assert_allclose(*lengths_m, atol=0.5)


def test_details_of_an_earlier_run_in_the_folder_are_ignored(folder):
    summary = json.loads((folder / "summary.json").read_text())
    (folder / "summary.json").write_text(json.dumps({**summary, "wall_s": -1}))
    assert not len(read_log(folder).details.stops)


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("trips.csv", "pickup_s", "pickup", "trips.csv: the header has no column pickup_s"),
        ("trips.csv", "origin_lat", "lat", "trips.csv: the header has no column origin_lat"),
        ("legs.csv", r"\n(v\d+),[\d.]+", r"\n\1,soon", "start_s: expected a number, not 'soon'"),
        ("legs.csv", r"\n(v\d+),[\d.]+", r"\n\1,", "legs.csv, data row 1: start_s is empty"),
        ("summary.json", '"format": 1', '"format": 2', "reads run folder format 1, not 2"),
        ("details.json", '"stops"', '"stop"', "details.json: the file is damaged"),
    ],
)
def test_a_damaged_folder_gets_one_line(folder, capfd, name, old, new, message):
    (folder / name).write_text(re.sub(old, new, (folder / name).read_text(), count=1))
    assert main(["report", str(folder)]) == 2
    (line,) = capfd.readouterr().err.splitlines()
    assert message in line
    assert not (folder / "report.html").exists()


def test_a_folder_without_a_run_is_refused(tmp_path, capfd):
    assert main(["report", str(tmp_path)]) == main(["report", str(tmp_path / "none")]) == 2
    assert len(capfd.readouterr().err.splitlines()) == 2
    assert not list(tmp_path.iterdir())
