import json
import math
from datetime import date
from random import Random

import numpy as np
import pytest

from amod_dispatch.errors import InputError
from amod_dispatch.scenario.scenario import Scenario
from amod_dispatch.settings import parse_settings
from test.support import damaged

HEADER = "time,from_x,from_y,to_x,to_y\n"
STOPS = "name,x,y,heading_deg\nWest,0,0,0\nEast,1000,0,\n"
AREA = {
    "type": "MultiPolygon",
    "coordinates": [
        [[[0, 0], [9, 0], [9, 9], [0, 9], [0, 0]], [[3, 3], [6, 3], [6, 6], [3, 6], [3, 3]]],
        [[[20, 0], [29, 0], [29, 9], [20, 0]]],
    ],
}


def load(tmp_path, files, **settings):
    for setting, (name, content) in files.items():
        settings[setting] = tmp_path / name
        settings[setting].write_bytes(content if isinstance(content, bytes) else content.encode())
    return Scenario.load(None, parse_settings({"coordinates": "metres", **settings}))


def test_stops_have_headings_from_the_compass_or_as_yaw(tmp_path):
    point = {
        "properties": {"yaw": math.pi / 2},
        "geometry": {"type": "Point", "coordinates": [0, 0]},
    }
    for file in (("s.csv", STOPS), ("s.geojson", json.dumps({"type": "Feature", **point}))):
        assert load(tmp_path, {"stops": file}).site.headings_rad == {(0, 0): math.pi / 2}
    with pytest.raises(InputError, match=r"s\.csv: line 3: x: expected a number, not '1O00'"):
        _ = load(tmp_path, {"stops": ("s.csv", STOPS.replace("1000", "1O00"))}).site


def test_a_service_area_may_have_holes_and_islands(tmp_path):
    site = load(tmp_path, {"service_area": ("a.json", json.dumps(AREA))}).site
    served = [site.serves(point) for point in ((1, 2), (4, 5), (15, 0.5), (28, 1), (21, 8))]
    assert served == [True, False, False, True, False]


def test_damage_never_causes_a_traceback(tmp_path):
    random, refused = Random(0), 0
    for _ in range(300):
        setting, name, text = random.choice(
            [("stops", "s.csv", STOPS), ("service_area", "a.json", json.dumps(AREA))]
        )
        try:
            site = load(tmp_path, {setting: (name, damaged(text.encode(), random))}).site
            assert np.isfinite(site.stops).all() and np.isfinite(site.outline).all()
        except InputError as error:
            refused += name in str(error)
    assert 100 < refused < 300


def test_riders_walk_to_a_stop_unless_it_is_too_far(tmp_path):
    trips = "t.csv", HEADER + "07:00,30,40,990,0\n07:01,0,0,500,400\n"
    scenario = load(tmp_path, {"trips": trips, "stops": ("s.csv", STOPS)}, stops_for="pickups")
    assert scenario.trips.ends.tolist() == [[0, 0], [1000, 0]]
    assert scenario.skipped_rows == {"no stop within walking distance": 1}


def test_one_file_can_be_both_the_history_and_the_day(tmp_path):
    month = (
        "t.csv",
        HEADER + "".join(f"2012-03-{day:02} 07:00,{day},0,0,0\n" for day in range(1, 9)),
    )
    scenario = load(tmp_path, {"trips": month, "history": month}, date="2012-03-05")
    history = scenario.policy_context().history
    assert scenario.trips.origin[:, 0].tolist() == [5]
    assert history.on(False).trips.origin[:, 0].tolist() == [1, 2]
    assert history.on(True).trips.origin[:, 0].tolist() == [3, 4]
    with pytest.raises(InputError, match="no day before 2012-03-01"):
        load(tmp_path, {"trips": month, "history": month}, date=date(2012, 3, 1)).policy_context()


def test_a_dispatcher_without_the_trips_knows_their_day(tmp_path):
    friday = load(tmp_path, {"trips": ("t.csv", HEADER + "2012-03-02 07:00,0,0,9,9")})
    for scenario in (friday, Scenario(friday.for_dispatcher())):
        assert [scenario.is_weekend(day * 86_400) for day in range(4)] == [False, True, True, False]
