import gzip
from functools import partial
from random import Random

import numpy as np
import pytest

from amod_dispatch.city.roads.formats import osm
from amod_dispatch.city.roads.formats.osm import elements
from amod_dispatch.errors import InputError
from amod_dispatch.scenario.inputs import Inputs
from test.city.roads.maps import drive_s, load, osm_xml, settings_for
from test.city.roads.test_tags import tags
from test.needs import require
from test.support import damaged

WEST, EAST = (0, 0), (200, 0)
DIRECT_S, ROUND_S = 20, 60


def block(way="", node=""):
    """A street from west to east, with the given tags, and a longer way round."""
    nodes = {1: WEST, 2: (100, 0, tags(node)), 3: EAST, 4: (200, 200), 5: (0, 200)}
    return nodes, {1: ([1, 2, 3], tags(way)), 2: ([3, 4, 5, 1, 99], {})}


def open_ways(inputs):
    return drive_s(inputs, WEST, EAST) < ROUND_S, drive_s(inputs, EAST, WEST) < ROUND_S


BOTH, FORWARD, BACKWARD, NEITHER = (True, True), (True, False), (False, True), (False, False)
WAYS = {
    BOTH: [
        *("", "access=destination", "access=no&taxi=yes", "motor_vehicle=no&psv=designated"),
        *("access=no&motorcar=yes", "access=bus;taxi", "vehicle=delivery; destination", "hgv=no"),
        *("access=unknown", "access=no&access:taxi=yes", "highway=service&service=alley"),
        *("oneway=yes&oneway:psv=no", "oneway=yes&taxi:backward=yes", "highway=busway&taxi=yes"),
        *("highway=motorway&oneway=no", "maxheight=3.5", "maxheight=default", "maxwidth=7'"),
        *("construction=minor", "maxweight=3.5"),
    ],
    FORWARD: [
        *("oneway=yes", "junction=roundabout", "highway=motorway", "oneway=yes&oneway:bus=no"),
        *("motor_vehicle:backward=no", "oneway:motorcar=yes", "access=no&psv:forward=yes"),
        "oneway=yes&oneway:psv=no&oneway:taxi=yes",
    ],
    BACKWARD: ["oneway=-1", "access:forward=no"],
    NEITHER: [
        *("highway=footway", "highway=busway", "access=private", "access=bus", "access=permit"),
        *("motor_vehicle=agricultural;forestry", "access=no&bus=yes", "access=no&psv=bus"),
        *("access=no&psv=yes&taxi=no", "access=yes&vehicle=no", "access=no&motorcar=unknown"),
        *("highway=service&service=parking_aisle", "highway=service&service=driveway"),
        *("oneway=reversible", "area=yes", "maxheight=1.8 m", "maxwidth=5 ft 6 in"),
        *("construction=yes", "status=impassable", "maxweight=1.5 t", "maxwidth:physical=1.5"),
    ],
}


@pytest.mark.parametrize("expected", WAYS)
def test_the_directions_that_a_way_is_open_in(tmp_path, expected):
    assert [
        way for way in WAYS[expected] if open_ways(load(tmp_path, *block(way))) != expected
    ] == []


def test_barriers(tmp_path):
    passed = [
        *("gate", "toll_booth", "cattle_grid", "kerb&kerb=flush", "bollard&taxi=yes"),
        *("bollard&bollard=rising", "lift_gate&access=no&psv=yes", "height_restrictor&maxheight=3"),
    ]
    blocking = [
        *("bollard", "block&bicycle=yes", "yes", "kerb", "gate&access=private", "gate&locked=yes"),
        *("lift_gate&motor_vehicle=no", "bus_trap&psv=yes", "height_restrictor&maxheight=1.7"),
    ]
    for kind in passed + blocking:
        found = open_ways(load(tmp_path, *block(node=f"barrier={kind}")))
        assert found == (BOTH if kind in passed else NEITHER), kind


def test_a_node_may_be_closed_without_a_barrier(tmp_path):
    assert open_ways(load(tmp_path, *block(node="motor_vehicle=no"))) == NEITHER
    assert open_ways(load(tmp_path, *block(node="highway=crossing&access=no"))) == BOTH


def test_each_side_of_a_barrier_is_reached_from_that_side(tmp_path):
    inputs = load(tmp_path, *block(node="barrier=bollard"))
    assert drive_s(inputs, WEST, (90, 0)) == 9
    assert drive_s(inputs, (90, 0), (110, 0)) == 9 + ROUND_S + 9


def test_each_direction_has_its_own_limit(tmp_path):
    inputs = load(tmp_path, *block("maxspeed=DE:zone30&maxspeed:backward=18"))
    assert (drive_s(inputs, WEST, EAST), drive_s(inputs, EAST, WEST)) == (24, 40)


# A crossing at node 2, with a bend 10 m east of it, and a second junction at node 3.
CROSSING = (
    {1: (-100, 0), 2: (0, 0), 7: (10, 0), 3: (100, 0), 4: (0, 100), 5: (0, -200), 6: (100, 100)},
    {1: ([1, 2], {}), 2: ([2, 7], {}), 6: ([3, 7], {}), 3: ([2, 4], {}), 4: ([5, 2], {})}
    | {5: ([3, 6], {}), 7: ([6, 4], {})},
)
LEFT = "from:w1 via:n2 to:w3"


@pytest.mark.parametrize(
    ("members", "text", "seconds"),
    [
        (LEFT, "restriction=no_left_turn", 30),
        (LEFT, "restriction=no_left_turn&except=bicycle;bus", 30),
        (LEFT, "restriction:motorcar=no_left_turn", 30),
        (LEFT, "type=restriction:motorcar&restriction=no_left_turn", 30),
        ("from:w1 via:n2 to:w2", "restriction=only_straight_on", 30),
        ("from:w1 from:w4 via:n2 to:w3", "restriction=no_entry", 30),
        ("from:w1 via:n2 to:w4", "restriction=only_right_turn", 50),
        (LEFT, "restriction=no_left_turn&except=bicycle; psv", 10),
        (LEFT, "restriction=no_left_turn&except=taxi", 10),
        (LEFT, "restriction=no_left_turn&restriction:taxi=none", 10),
        (LEFT, "restriction:hgv=no_left_turn", 10),
        (LEFT, "restriction=only_left_turn", 10),
        (LEFT, "restriction=no_left_turn_on_red", 10),
        (LEFT, "restriction:conditional=no_left_turn @ (07:00-09:00)", 10),
        ("from:w1 via:n2 to:w99", "restriction=only_straight_on", 10),
        ("from:w1 via:n3 to:w3", "restriction=no_left_turn", 10),
        ("from:w1 to:w3", "restriction=no_left_turn", 10),
    ],
)
def test_turn_restrictions_at_a_node(tmp_path, members, text, seconds):
    inputs = load(tmp_path, *CROSSING, [(members, tags(text))])
    assert drive_s(inputs, (-50, 0), (0, 50)) == seconds
    assert drive_s(inputs, (0, 50), (-50, 0)) == 10
    assert drive_s(inputs, (-50, 0), (0, 0)) == drive_s(inputs, (0, 0), (0, 50)) == 5


def test_a_vehicle_at_the_stop_line_is_still_restricted(tmp_path):
    inputs = load(tmp_path, *CROSSING, [(LEFT, {"restriction": "no_left_turn"})])
    assert drive_s(inputs, (-0.3, 0), (0, 50)) == 25


@pytest.mark.parametrize("via", ["via:w2 via:w6", "via:w6 via:w2"])
def test_turn_restrictions_by_ways(tmp_path, via):
    banned = load(tmp_path, *CROSSING, [(f"from:w1 {via} to:w5", {"restriction": "no_left_turn"})])
    assert drive_s(banned, (-50, 0), (100, 20)) == 33
    assert drive_s(banned, (0, -50), (100, 20)) == drive_s(banned, (100, 20), (-50, 0)) == 17
    assert drive_s(banned, (-50, 0), (50, 0)) == 10
    only = load(tmp_path, *CROSSING, [(f"from:w1 {via} to:w5", {"restriction": "only_left_turn"})])
    assert drive_s(only, (-50, 0), (0, 50)) == 40


def everything():
    nodes, ways = (dict(part) for part in CROSSING)
    nodes[8] = (50, 100, {"barrier": "bollard"})
    ways[7] = [6, 8, 4], {"maxspeed": "20", "access:conditional": "no @ (Su)", "name": "Süd"}
    ways[4] = [5, 2], {"tunnel": "yes"}
    ways[8] = [1, 4], {"access": "no"}
    ways[9] = [1, 5], {"highway": "service", "service": "driveway"}
    no_left = {"restriction": "no_left_turn"}
    return nodes, dict(sorted(ways.items())), [(LEFT, no_left), ("from:w8 via:n4 to:w3", no_left)]


def test_the_note_says_what_was_understood(tmp_path):
    inputs = load(tmp_path, *everything())
    assert len(inputs.travel.kerbs) == len(inputs.travel.streets) - 1
    assert set(inputs.notes["Roads"].split("; ")) > {
        "barriers that block the way: 1",
        "conditional rules ignored: 1",
        "driveways and parking aisles left out: 1",
        "turn restrictions left out, as incomplete or on closed ways: 1",
        "turn restrictions obeyed: 1",
        "ways closed to taxis: 1",
        "nobody stops on 2 edges of motorways, ramps and tunnels",
    }


@pytest.fixture
def pbf(tmp_path):
    osmium = require("osmium")
    writer = osmium.SimpleWriter(str(tmp_path / "map.osm.pbf"))
    # osmium 3 does not call a compiled method that is given to it directly.
    copy = {kind: partial(getattr(writer, f"add_{kind}")) for kind in ("node", "way", "relation")}
    (tmp_path / "map.osm").write_text(osm_xml(*everything()))
    osmium.make_simple_handler(**copy).apply_file(str(tmp_path / "map.osm"))
    writer.close()
    return (tmp_path / "map.osm.pbf").read_bytes()


@pytest.mark.parametrize("pack", [bytes, gzip.compress])
def test_pbf_gives_what_xml_does(tmp_path, pbf, pack):
    (tmp_path / "download").write_bytes(pack(pbf))
    from_pbf, from_xml = Inputs(settings_for(tmp_path / "download")), load(tmp_path, *everything())
    for found, expected in zip(
        *(i.travel.street_graph() for i in (from_pbf, from_xml)), strict=True
    ):
        np.testing.assert_allclose(found, expected, atol=0.02)
    assert from_pbf.notes == from_xml.notes


def test_a_damaged_file_is_read_or_refused(tmp_path, pbf):
    random, path, refused = Random(0), tmp_path / "damaged", 0
    for content in [pbf, osm_xml(*everything()).encode()] * 40:
        path.write_bytes(damaged(content, random))
        try:
            travel = Inputs(settings_for(path)).travel
            assert np.isfinite(travel.seconds_table(travel.kerbs[:, 0], travel.kerbs[:, 1])).all()
        except InputError as error:
            assert str(path) in str(error)
            refused += 1
    assert 0 < refused < 80


def test_a_country_is_refused_with_advice(tmp_path, monkeypatch):
    with (tmp_path / "country.osm.pbf").open("wb") as file:
        file.write(b"\0\0\0\r\n\tOSMHeader")
        file.truncate(elements.MOST_PACKED_BYTES + 10**6)
    with pytest.raises(InputError, match=r"151 MB .* limit of 150 MB; .*osmium extract"):
        osm.read(tmp_path / "country.osm.pbf")
    monkeypatch.setattr(osm, "MOST_NODES", 3)
    with pytest.raises(InputError, match=r"limit of 3 nodes; .*osmium extract"):
        open_ways(load(tmp_path, *block()))
