"""Trips that are written in any layout, unit, time zone and place come back, or are refused."""

import os
import re
from datetime import datetime, timedelta, timezone
from random import Random
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from amod_dispatch.errors import InputError
from test.demand.trip_files.tables import read
from test.needs import require

pyproj = require("pyproj")

FILES = 8 * int(os.environ.get("AMOD_EXAMPLES", 40))
ZONES = "UTC", "America/New_York", "Europe/Berlin", "Asia/Kathmandu", "Australia/Lord_Howe"
CLOCK_CHANGES = "2022-03-13 07:00", "2022-11-06 06:00", "2022-10-30 01:00", "2022-10-01 15:30"
SPREADSHEET_EPOCH = datetime(1899, 12, 30)


def since_midnight_s(moment, first):
    return (
        moment.timestamp()
        - first.timestamp()
        + first.hour * 3600
        + first.minute * 60
        + first.second
    )


def clock(seconds):
    return f"{seconds // 3600:02.0f}:{seconds // 60 % 60:02.0f}:{seconds % 60:02.0f}"


def serial(moment, _):
    return f"{(moment.replace(tzinfo=None) - SPREADSHEET_EPOCH) / timedelta(1):.8f}"


# For each spelling: how a time is written, and the options that would settle any doubt about it.
WITH_OFFSETS = [
    (lambda t, _: t.isoformat(), {}),
    (lambda t, _: f"{t:%Y-%m-%d %H:%M:%S %z %Z}", {}),
    (lambda t, _: f"{t:%d/%m/%Y %H:%M:%S%z}", {"date-order": "day-first"}),
    (lambda t, _: f"{t:%a %b %d %H:%M:%S %Z %Y}", {}),
]
IN_UTC = [
    (lambda t, _: f"{t.astimezone(timezone.utc):%Y-%m-%d %H:%M:%S} +0000 UTC", {}),
    (lambda t, _: f"{t.astimezone(timezone.utc):%d/%m/%Y %H:%M:%S}Z", {"date-order": "day-first"}),
    (lambda t, _: f"{t.timestamp():.0f}", {}),
    (lambda t, _: f"{t.timestamp() * 1000:.1f}", {}),
]
BY_THE_CLOCK = [
    (lambda t, _: f"{t:%Y-%m-%d %H:%M:%S}", {}),
    (lambda t, _: f"{t:%m/%d/%y %I:%M:%S %p}", {"date-order": "month-first"}),
    (lambda t, _: f"{t:%d.%m.%Y %H:%M:%S}", {"date-order": "day-first"}),
    (lambda t, _: f"{t:%d %b %Y %H:%M:%S}", {}),
    (lambda t, _: f"{t:%Y%m%d%H%M%S}", {}),
    (serial, {"time-unit": "days"}),
]
FROM_MIDNIGHT = [
    (lambda t, first: clock(since_midnight_s(t, first)), {}),
    (lambda t, first: f"{since_midnight_s(t, first):.1f}", {"time-unit": "seconds"}),
    (lambda t, first: f"{since_midnight_s(t, first) / 60:.6f}", {"time-unit": "minutes"}),
    (lambda t, first: f"{since_midnight_s(t, first) / 3600:.8f}", {"time-unit": "hours"}),
]
DURATIONS = [
    (lambda s: f"{s:.0f}", "seconds"),
    (lambda s: f"{s / 60:.4f}", "minutes"),
    (lambda s: f"{s / 3600:.6f}", "hours"),
    (lambda s: f"{s * 1000:.0f}", "milliseconds"),
    (clock, "seconds"),
]


def draw_times(random, count):
    """Draws local times, their column, the options that are given, and those that may be asked."""
    zone = ZoneInfo(random.choice(ZONES))
    start = datetime(2005, 1, 1) + timedelta(seconds=random.randrange(25 * 365 * 86_400))
    if random.random() < 0.3:
        start = datetime.fromisoformat(random.choice(CLOCK_CHANGES)) - timedelta(minutes=20)
    span_s = random.choice([600, 7200, 3 * 86_400])
    ahead = [timedelta(seconds=s) for s in sorted(random.sample(range(span_s), count))]
    times = [(start.replace(tzinfo=timezone.utc) + delta).astimezone(zone) for delta in ahead]
    # In the hour that the clocks repeat, a time without an offset has lost what tells them apart.
    kinds = [WITH_OFFSETS, IN_UTC, FROM_MIDNIGHT] + [BY_THE_CLOCK] * (
        not any(t.fold for t in times)
    )
    kind = random.choice(kinds)
    spell, answers = random.choice(kind)
    needs_zone = kind is IN_UTC or (
        kind is BY_THE_CLOCK and len({t.utcoffset() for t in times}) > 1
    )
    name = random.choice(["pickup_datetime", "Start Time", "departureTime", "timestamp"])
    given = {"time_zone": zone.key} if needs_zone else {}
    columns = {name: [spell(t, times[0]) for t in times]}
    if kind is BY_THE_CLOCK and random.random() < 0.2:
        prefix = random.choice(["", "pickup_", "Departure ", "dep"])
        forms = {f"{prefix}Date": "%Y-%m-%d", f"{prefix}Time": "%H:%M:%S"}
        columns = {name: [t.strftime(form) for t in times] for name, form in forms.items()}
    return times, columns, given, answers


def draw_ends(random, count):
    """Draws rows of lon, lat, lon, lat, their columns, and the options that may be asked for."""
    lon = random.choice([0, 180, random.uniform(-180, 180)])
    lat = random.choice([0, *[random.uniform(-60, 75)] * 2]) or 0.5 * (lon == 0)
    ends = np.array([[random.uniform(-0.02, 0.02) for _ in range(4)] for _ in range(count)])
    ends[0, :2] = 0
    ends = (ends + [lon, lat] * 2).round(6)
    ends[:, ::2] = ((ends[:, ::2] + 180) % 360 - 180).round(6)
    start, end = random.choice([("pickup_", "dropoff_"), ("Start ", "End "), ("from", "to")])
    form, answers, values = random.choice(["degrees", "utm", "points", "route"]), {}, ends
    if form == "route":
        return ends, {"POLYLINE": [f"[[{a},{b}],[1,2],[{c},{d}]]" for a, b, c, d in ends]}, {}
    if form == "points":
        points = [[f"POINT ({x} {y})" for x, y in half] for half in np.hsplit(ends, 2)]
        return ends, {f"{start}Location": points[0], f"{end}Location": points[1]}, {}
    axes = random.choice([("lon", "lat"), ("Longitude", "Latitude"), ("x", "y")])
    if form == "utm":
        answers = {"crs": f"EPSG:{32601 + int((lon + 180) // 6) % 60}"}
        project = pyproj.Transformer.from_crs(4326, answers["crs"], always_xy=True).transform
        values = np.column_stack(project(*ends.reshape(-1, 2).T)).reshape(-1, 4).round(4)
    elif axes[0] == "x":
        answers = {"crs": "EPSG:4326"}
    names = [prefix + axis for prefix in (start, end) for axis in axes]
    return ends, dict(zip(names, [[f"{v:.6f}" for v in c] for c in values.T], strict=True)), answers


def saved(random, columns):
    """The table as text, with its columns and rows in any order and in any convention."""
    names = random.sample(list(columns), len(columns))
    rows = list(zip(*(columns[name] for name in names), strict=True))
    random.shuffle(rows)
    separator, has_commas = random.choice([(",", False), (";", False), (";", True), ("\t", False)])

    def cell(text):
        if has_commas and re.fullmatch(r"-?\d+\.\d+", text):
            return text.replace(".", ",")
        return f'"{text}"' if separator in text else text

    lines = [separator.join(map(cell, row)) for row in [names, *rows]]
    return random.choice(["\n", "\r\n"]).join(lines).encode(random.choice(["utf-8", "utf-16"]))


def read_as_advised(tmp_path, content, given, answers, timed):
    """Reads a file, and meets each refusal with the option that it names."""
    while True:
        try:
            return read(tmp_path, content, timed, **given)
        except InputError as error:
            named = [option for option in answers if f"--{option}" in str(error)]
            assert named, error
            given[named[0].replace("-", "_")] = answers.pop(named[0])


def test_trips_come_back_or_a_refusal_names_the_option_that_settles_them(tmp_path):
    refused = 0
    for seed in range(FILES):
        random = Random(seed)
        count = random.randint(3, 30)
        times, time_column, given, time_answers = draw_times(random, count)
        ends, end_columns, end_answers = draw_ends(random, count)
        offset = (ends[:, 2:] - ends[:, :2] + 180) % 360 - 180
        straight_m = np.linalg.norm(offset * [np.cos(np.radians(ends[0, 1])), 1], axis=1) * 111_000
        duration_s = (straight_m / random.uniform(2, 15)).round() + 1
        spell, unit = random.choice(DURATIONS)
        ids = [random.choice(["00", "Zoë ", "1e"]) + str(row) for row in range(count)]
        others = {"duration": list(map(spell, duration_s)), "Trip ID": ids, "fare": ["7.5"] * count}
        content = saved(random, time_column | end_columns | others)

        answers, options = time_answers | end_answers | {"duration-unit": unit}, len(given)
        file = read_as_advised(tmp_path, content, given, answers, timed=True)
        refused += len(given) > options
        expected_s = [since_midnight_s(time, times[0]) for time in times]
        assert not file.skipped, seed
        assert file.trips.time_s == pytest.approx(expected_s, abs=0.002), seed
        assert np.abs((file.columns["ends"] - ends + 180) % 360 - 180).max() < 1e-7, seed
        assert file.duration_s == pytest.approx(duration_s, abs=0.01), seed
        assert read(tmp_path, content, **given).trips.source_id.tolist() == ids, seed
    assert 0.1 < refused / FILES < 0.6
