import re

import numpy as np
import pytest

from amod_dispatch.errors import InputError
from test.demand.trip_files.tables import between, read
from test.needs import require


def advised(message):
    return re.search(r"--columns (\S+)", str(message))[1]


@pytest.mark.parametrize(
    "place", [(-87.63, 41.88), (13.4, 52.52), (11.58, 48.14), (-46.63, -23.55), (-0.13, 51.51)]
)
def test_swapped_axes_that_land_where_few_live_are_warned_of(tmp_path, place):
    lon, lat = place
    content = between(f"{lat},{lon},{lat + 0.01},{lon}")
    (warning,) = read(tmp_path, content).warnings
    assert "look swapped" in warning
    file = read(tmp_path, content, columns=advised(warning))
    assert (tuple(file.trips.origin[0]), file.warnings) == (place, ())


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("35.68,139.69,35.69,139.7", "latitudes such as 139.* are out of range"),
        ("139.69,35.68,35.69,139.7", "one end's"),
        ("35.68,139.69,139.7,35.69", "one end's"),
    ],
)
def test_swapped_axes_that_are_impossible_are_refused(tmp_path, row, cause):
    with pytest.raises(InputError, match=f"{cause}.*look swapped") as error:
        read(tmp_path, between(row))
    file = read(tmp_path, between(row), columns=advised(error.value))
    assert file.trips.ends.tolist() == [[139.69, 35.68], [139.7, 35.69]]


def test_longitudes_may_be_counted_eastwards_all_the_way_round(tmp_path):
    ends = read(tmp_path, between("286,40.7,286.25,40.8")).trips.ends
    assert ends.tolist() == [[-74, 40.7], [-73.75, 40.8]]


def test_metres_in_columns_named_for_degrees_need_their_projection(tmp_path):
    require("pyproj")
    content = between("500000,0,500000,1000")
    with pytest.raises(InputError, match=r"500000,0 are out of range for degrees.*--crs"):
        read(tmp_path, content)
    assert read(tmp_path, content, crs="EPSG:32633").trips.origin[0] == pytest.approx([15, 0])


def test_degrees_taken_for_metres_are_warned_of(tmp_path):
    content = between("8.5,47.37,8.52,47.38", columns="from_x,from_y,to_x,to_y")
    assert "--crs EPSG:4326" in read(tmp_path, content, coordinates="metres").warnings[0]
    assert read(tmp_path, content, crs="EPSG:4326").trips.origin.tolist() == [[8.5, 47.37]]


@pytest.mark.parametrize(
    "route",
    [
        "[[-8.6,41.1],[-8.7,41.3],[-8.61,41.2]]",
        "[ [-8.6, 41.1, 12.0], [-8.61, 41.2, 9.5] ]",
        "[(-8.6, 41.1), (-8.61, 41.2)]",
        "LINESTRING (-8.6 41.1, -8.7 41.3, -8.61 41.2)",
    ],
)
def test_a_route_gives_its_first_and_last_points(tmp_path, route):
    unusable = "[]", "[[-8.6,41.1]]", route[:-4]
    file = read(
        tmp_path, between(*(f'"{text}"' for text in (route, *unusable)), columns="POLYLINE")
    )
    assert np.array_equal(file.trips.ends, [[-8.6, 41.1], [-8.61, 41.2]])
    assert file.skipped == {"missing position": 3}


def test_a_projected_position_on_the_date_line_is_kept(tmp_path):
    project = require("pyproj").Transformer.from_crs(4326, 32601, always_xy=True).transform
    points = (project(180, latitude) for latitude in np.linspace(31, 31.1, 200))
    content = between(*(f"{x:.4f},{y:.4f},{x + 900:.4f},{y:.4f}" for x, y in points))
    assert len(read(tmp_path, content, crs="EPSG:32601")) == 200


@pytest.mark.parametrize(
    ("row", "columns", "cause"),
    [
        ("8.5,,8.52 E,47.38", "o_lon,o_lat,d_lon,d_lat", "d_lon is '8.52 E'"),
        ("POINT (8.5 47.37),Airport", "o_location,d_location", "d_location is 'Airport'"),
    ],
)
def test_a_position_that_cannot_be_read_is_shown(tmp_path, row, columns, cause):
    with pytest.raises(InputError, match=f"missing position, such as line 2, where {cause}"):
        read(tmp_path, between(row, columns=columns))
