import json

import pytest

from amod_dispatch.errors import InputError, InputWarning
from amod_dispatch.scenario.inputs import Inputs
from amod_dispatch.settings import Settings
from test.demand.trip_files.tables import between, read
from test.needs import require


@pytest.fixture
def zones(tmp_path):
    require("shapely")
    features = [
        {
            "properties": {"geoid": zone},
            "geometry": {
                "type": "Polygon",
                "coordinates": [[[x, 47], [x + 1, 47], [x, 48], [x, 47]]],
            },
        }
        for x, zone in ((8, "501"), (9, "502"))
    ]
    path = tmp_path / "zones.geojson"
    path.write_text(json.dumps({"type": "FeatureCollection", "features": features}))
    return path


@pytest.mark.parametrize(
    ("columns", "row"),
    [
        ("from_community_area,to_community_area,from_census_tract,to_census_tract", "1,2,502,501"),
        ("origin,destination", "502,501"),
    ],
)
def test_the_columns_whose_ids_match_the_zones_are_read(tmp_path, zones, columns, row):
    file = read(tmp_path, between(row, columns=columns), zones=zones)
    assert (file.trips.ends[:, 0] // 1).tolist() == [9, 8]


def test_ids_that_match_no_zone_are_shown_beside_one_that_would(tmp_path, zones):
    with pytest.raises(InputError, match=r"line 2, where to_zone is 'B7'.*'501'.*--zone-id"):
        read(tmp_path, between("501,B7", columns="from_zone,to_zone"), zones=zones)


def on_nodes(tmp_path, *rows, trips="demand/matched/town/day.csv"):
    (roads := tmp_path / "town").mkdir(exist_ok=True)
    (roads / "nodes.csv").write_text("id,lon,lat\n7,8.5,47.37\nb,8.51,47.37\nD,8.52,47.37")
    (roads / "edges.csv").write_text("from,to,oneway\n7,b,no\nb,D,no")
    (folder := tmp_path / "demand/matched/town").mkdir(parents=True, exist_ok=True)
    (folder / "day.csv").write_text(between(*rows, columns="start,end"))
    inputs = Inputs(Settings(roads=roads, trips=tmp_path / trips))
    return inputs.frame.from_map(inputs.replayed.trips.ends)[:, 0].round(6).tolist(), inputs.notes


def test_ends_may_be_the_roads_nodes(tmp_path):
    longitudes, notes = on_nodes(tmp_path, "7.0,D", "b,007", "7,c")
    assert longitudes == [8.5, 8.51, 8.52, 8.5]
    assert "skipped 1 for unknown node, such as line 4, where end is 'c'" in notes["Trips"]
    with pytest.warns(InputWarning, match="most ids in start and end are unknown.*'7'"):
        on_nodes(tmp_path, "7,b", "1,2", "1,2")


def test_node_ids_need_roads(tmp_path):
    with pytest.raises(InputError, match=r"start, end seem to hold ids.*--roads"):
        read(tmp_path, between("1,2", columns="start,end"))


def test_a_folder_stands_for_its_one_trip_file_on_these_roads(tmp_path):
    (other := tmp_path / "demand/matched/city").mkdir(parents=True)
    (other / "day.csv").write_text(between("1,2", columns="start,end"))
    (tmp_path / "demand/counts.csv").write_text("time,zone_id,trips\n0,1,2")
    assert on_nodes(tmp_path, "7,b", trips="demand")[0] == [8.5, 8.51]
    (other / "day.csv").rename(tmp_path / "demand/matched/town/night.csv")
    with pytest.raises(InputError, match=r"2 trip files; name one.*town/day\.csv, .*night\.csv"):
        on_nodes(tmp_path, "7,b", trips="demand")
