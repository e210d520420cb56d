"""Real files, against what their index says of their first rows."""

import csv
import re
from datetime import datetime, timedelta

import numpy as np
import pytest

from amod_dispatch.demand.trip_files.read import read_trips
from amod_dispatch.demand.zones import NewYorkZones
from amod_dispatch.errors import InputError
from amod_dispatch.settings import Settings, parse_settings
from test.support import shared_data


def read_as_advised(path):
    try:
        return read_trips(path, Settings())
    except InputError as error:
        assert "noheader" in path.name or "mercator" in path.name
        name, value = re.search(r"--(\w+) (\S+)", str(error)).groups()
        return read_trips(path, Settings(**parse_settings({name: value})))


def test_every_row_is_accounted_for_and_the_first_is_read_as_a_person_would():
    with shared_data("samples/SOURCES.tsv").open() as index:
        samples = [s for s in csv.DictReader(index, delimiter="\t") if s["data rows"]]
    assert len(samples) > 20
    for sample in samples:
        file = read_as_advised(shared_data(f"samples/{sample['file']}"))
        assert len(file.trips) + file.skipped.total() == int(sample["data rows"]), sample["file"]
        place = sample["first pickup position or zone"]
        if place == "null" or "Unknown" in place:
            assert file.skipped
            continue
        midnight = datetime.combine(file.first_day, datetime.min.time())
        time = datetime.fromisoformat(sample["first pickup time"][:19])
        origins = file.trips.origin[file.trips.time_s == (time - midnight) / timedelta(seconds=1)]
        numbers = [float(text) for text in re.findall(r"-?\d[\d.]*", place)]
        if place.startswith("zone"):
            zones, random = NewYorkZones(), np.random.default_rng(0)
            expected, within = (
                zones.place(np.full(999, zones.index(place.split()[1])), random),
                1e-3,
            )
        elif place.startswith("x"):
            east, north = np.array(numbers[:2]) / 6_378_137
            expected, within = np.degrees([[east, np.arctan(np.sinh(north))]]), 1e-7
        else:
            expected, within = np.array([numbers[::-1]]), 1e-9
        gap = np.abs(origins[:, None] - expected).max(axis=-1).min()
        assert gap == pytest.approx(0, abs=within), sample["file"]
