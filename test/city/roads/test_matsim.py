import gzip
from random import Random

import numpy as np
import pytest

from amod_dispatch.errors import InputError
from amod_dispatch.scenario.inputs import Inputs
from amod_dispatch.settings import Settings
from test.needs import require
from test.support import damaged

UTM = {"a": (500_000, 5_316_300), "B": (500_000, 5_317_300), "007": (501_000, 5_316_300)}
RING = [("a", "B"), ("B", "007"), ("007", "a")]


def link(tail, head, inside="", **given):
    given = {"from": tail, "to": head, "length": 1500, "freespeed": 15, "oneway": 1} | given
    attributes = " ".join(f'{key}="{value}"' for key, value in given.items())
    return f'<link id="{tail}-{head}" {attributes}>{inside}</link>'


def attribute(name, value):
    return f'<attributes><attribute name="{name}" class="String">{value}</attribute></attributes>'


def network(extra="", crs=None, nodes=UTM):
    """A one-way ring whose three links take 100 s each, and a station that no road reaches."""
    return (
        '<?xml version="1.0"?>\n<!DOCTYPE network SYSTEM "network_v2.dtd">\n<network>'
        + (attribute("coordinateReferenceSystem", crs) if crs else "")
        + '<nodes><node id="station" x="9e6" y="9e6"/>'
        + "".join(f'<node id="{name}" x="{x}" y="{y}"/>' for name, (x, y) in nodes.items())
        + f"</nodes><links>{''.join(link(*ends) for ends in RING)}"
        + f"{link('a', 'station', modes='pt')}{extra}</links></network>"
    )


def load(tmp_path, content, **settings):
    path = tmp_path / "network.xml.gz"
    path.write_bytes(gzip.compress(content if isinstance(content, bytes) else content.encode()))
    return Inputs(Settings(roads=path, **settings))


@pytest.mark.parametrize(
    ("given", "seconds"),
    [
        ({}, 100),
        ({"modes": "bike, car"}, 100),
        ({"modes": "drt_north"}, 100),
        ({"modes": "taxi", "freespeed": "Infinity"}, 0),
        ({"length": "0.0"}, 0),
        ({"modes": "pt,cargo_bike"}, 200),
        ({"modes": ""}, 200),
        ({"freespeed": "0.0"}, 200),
    ],
)
def test_a_link_against_the_ring_is_driven_if_a_taxi_may(tmp_path, given, seconds):
    inputs = load(tmp_path, network(link("B", "a", **given)), coordinates="metres")
    assert inputs.travel.network.names == list(UTM)
    assert inputs.area == (UTM["a"], (501_000, 5_317_300))
    start, end = np.array([[UTM["B"]], [UTM["a"]]], dtype=float)
    assert inputs.travel.seconds(start, end) == pytest.approx([seconds], abs=0.01)


@pytest.mark.parametrize(
    ("stated", "crs"),
    [
        ("EPSG:25832", None),
        ("WGS84_UTM32N", None),
        ("Atlantis", "EPSG:32632"),
        ("WGS84_Albers", "EPSG:32632"),
        (None, "EPSG:32632"),
    ],
)
def test_the_projection_is_the_files_or_else_the_users(tmp_path, stated, crs):
    require("pyproj")
    assert load(tmp_path, network(crs=stated), crs=crs).area[0] == pytest.approx((9, 48), abs=1e-4)


@pytest.mark.parametrize(
    ("given", "inside", "may_stop"),
    [
        ({"type": "1"}, "", True),
        ({"type": "motorway"}, "", False),
        ({}, attribute("type", "highway.primary"), True),
        ({}, attribute("type", "highway.motorway"), False),
        ({}, attribute("osm:way:highway", "trunk_link"), False),
        ({}, attribute("osm:way:tunnel", "yes"), False),
    ],
)
def test_nobody_boards_on_a_motorway_or_in_a_tunnel(tmp_path, given, inside, may_stop):
    content = network().replace(link("a", "B"), link("a", "B", inside, **given))
    midway = np.array([[500_000.0, 5_316_800.0]])
    kerb = load(tmp_path, content, coordinates="metres").site.kerbs(midway)
    assert np.allclose(kerb, midway, rtol=0, atol=1) == may_stop


@pytest.mark.parametrize(
    ("banned", "seconds"),
    [
        ('{"car":[["B-007"]]}', 300),
        ('{"car":[["B-007"]],"drt":[]}', 100),
        ('{"bus":[["B-007"]],"car":[["a-station"]]}', 100),
    ],
)
def test_a_banned_turn_is_not_taken(tmp_path, banned, seconds):
    nodes = UTM | {"loop": (499_000, 5_318_000), "back": (500_500, 5_318_000)}
    loop = [link("B", "loop"), link("loop", "back", length=0), link("back", "B")]
    content = network("".join(loop), nodes=nodes).replace(
        link("a", "B"), link("a", "B", attribute("disallowedNextLinks", banned))
    )
    start, end = np.array([[[500_000.0, 5_316_800.0]], [[500_500.0, 5_316_800.0]]])
    travel = load(tmp_path, content, coordinates="metres").travel
    assert travel.seconds(start, end) == pytest.approx([seconds], abs=0.01)


def test_links_lengths_tell_degrees_from_metres(tmp_path):
    degrees = dict(zip(UTM, [(9, 48), (9, 48.01), (9.01, 48)], strict=True))
    assert load(tmp_path, network(crs="Atlantis", nodes=degrees)).area[0] == (9, 48)
    with pytest.raises(InputError, match="--coordinates degrees"):
        _ = load(tmp_path, network(nodes=degrees), coordinates="metres").travel
    metres = dict(zip(UTM, [(0, 0), (0, 80), (80, 0)], strict=True))
    with pytest.raises(InputError, match="--coordinates metres"):
        _ = load(tmp_path, network(nodes=metres)).travel


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (network(crs="Atlantis"), "--crs, or use --coordinates metres"),
        (network(link("a", "c")), "node 'c', which is not listed"),
        (network(link("B", "a", freespeed="fast")), "link 'B-a' has no usable freespeed"),
        (network(link("B", "a", length=-1)), "link 'B-a' has no usable length"),
        (network(link("B", "a", attribute("disallowedNextLinks", "[1]"))), "disallowedNextLinks"),
        (network().replace('"station" x', '"a" x'), "node 'a' is listed twice"),
        (network().replace('oneway="1">', 'modes="rail">'), "no link whose modes"),
        (network().replace('.dtd"', f'.dtd" [{" " * 70_000}<!ENTITY e "e">]'), "entities"),
    ],
    ids=lambda value: value if len(value) < 60 else "",
)
def test_refusals_name_the_file_and_the_cause(tmp_path, content, cause):
    with pytest.raises(InputError, match=f"network.xml.gz.*{cause}"):
        _ = load(tmp_path, content).travel


def test_damage_never_causes_a_traceback(tmp_path):
    random, readable = Random(0), 0
    for _ in range(100):
        inputs = load(tmp_path, damaged(network().encode(), random), coordinates="metres")
        try:
            readable += np.isfinite(inputs.travel.streets).all()
        except InputError as error:
            assert "network.xml.gz" in str(error)
    assert 0 < readable < 100
