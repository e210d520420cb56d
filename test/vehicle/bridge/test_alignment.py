"""The expected positions are from GeographicLib, which Autoware's projectors call."""

import math

import numpy as np
import pytest

from amod_dispatch.city.frame import GeographicFrame
from amod_dispatch.errors import InputError
from amod_dispatch.protocol import Goal, GoalKind
from amod_dispatch.vehicle.bridge.alignment import Alignment
from amod_dispatch.vehicle.bridge.parameters import Parameters
from amod_dispatch.vehicle.stacks.interface import Pose
from test.needs import require

require("pyproj")
ORIGIN = "map_origin:\n  latitude: {}\n  longitude: {}\n  altitude: 0.0\n"
TOKYO = ORIGIN.format(35.6762, 139.6503)


def alignment(tmp_path, projection, origin):
    if "projector_type" in projection:
        (path := tmp_path / "map_projector_info.yaml").write_text(projection)
        projection = str(path)
    return Alignment.of(Parameters(stack_projection=projection, origin=(origin,)))


@pytest.mark.parametrize(
    ("projection", "place", "expected_m"),
    [
        ("54SUE", (139.75, 35.72), (86940.694, 53613.175)),
        ("18TWL", (-73.98, 40.75), (86107.553, 11505.635)),
        ("56HLH", (151.2, -33.87), (33510.650, 50800.241)),
        ("32VKN", (5.33, 60.39), (97780.838, 479.428)),
        ("projector_type: MGRS\nmgrs_grid: 54SUE", (139.75, 35.72), (86940.694, 53613.175)),
        ("EPSG:32654", (139.75, 35.72), (386940.694, 3953613.176)),
        ("projector_type: LocalCartesianUTM\n" + TOKYO, (139.75, 35.72), (9084.918, 4738.784)),
        (
            "projector_type: LocalCartesianUTM\n" + ORIGIN.format(60.39, 5.33),
            (5.4, 60.44),
            (4158.784, 5350.213),
        ),
        ("projector_type: LocalCartesian\n" + TOKYO, (139.75, 35.72), (9020.984, 4864.336)),
        ("projector_type: TransverseMercator\n" + TOKYO, (139.75, 35.72), (9017.382, 4862.396)),
        (
            "projector_type: TransverseMercator\nscale_factor: 0.9999\n" + TOKYO,
            (139.75, 35.72),
            (9020.088, 4863.855),
        ),
    ],
)
def test_a_place_10_km_from_the_origin_is_the_same_in_both_maps(
    tmp_path, projection, place, expected_m
):
    origin = place[0] - 0.08, place[1] - 0.06
    maps = alignment(tmp_path, projection, origin)
    position = tuple(GeographicFrame(*origin).to_map(np.array(place)))
    target = maps.to_stack(Goal(GoalKind.PICKUP, position, heading_rad=1.0))
    assert target.position == pytest.approx(expected_m, abs=0.01)
    back = maps.to_fleet(Pose(*target))
    assert (*back.position, back.heading_rad) == pytest.approx((*position, 1.0), abs=1e-3)


def test_headings_turn_with_the_grids_north(tmp_path):
    north = Goal(GoalKind.PICKUP, (0, 0), heading_rad=math.pi / 2)
    heading_rad = alignment(tmp_path, "54SUE", (139.75, 35.72)).to_stack(north).heading_rad
    assert math.degrees(heading_rad) - 90 == pytest.approx(-0.7299, abs=0.001)


@pytest.mark.parametrize(
    ("projection", "message"),
    [
        ("54SAE", "not an MGRS square"),
        ("99SUE", "not an MGRS square"),
        ("Tokyo", "not an MGRS square such as 54SUE, a .yaml file|not in metres"),
        ("EPSG:2263", "not in metres"),
        ("projector_type: Local", "use stack_origin"),
        ("projector_type: UTM", "unknown projector_type 'UTM'"),
        ("projector_type: MGRS", r"info.yaml: it has no mgrs_grid"),
        ("projector_type: LocalCartesian\n" + ORIGIN.format(139, 35), "line 3: latitude must be"),
    ],
)
def test_a_bad_projection_is_named(tmp_path, projection, message):
    with pytest.raises(InputError, match=f"parameter stack_projection: .*({message})"):
        alignment(tmp_path, projection, (139.7, 35.7))


@pytest.mark.parametrize(
    ("given", "message"),
    [({}, "set origin too"), ({"origin": ((0, 0),), "stack_yaw_deg": 5}, "takes the place of")],
)
def test_a_projection_needs_the_origin_and_no_turn(given, message):
    with pytest.raises(InputError, match=message):
        Alignment.of(Parameters(stack_projection="54SUE", **given))
