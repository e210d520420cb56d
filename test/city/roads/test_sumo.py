import random

import numpy as np
import pytest

from amod_dispatch.errors import InputError
from amod_dispatch.scenario.inputs import Inputs
from amod_dispatch.settings import Settings
from test.support import damaged

# A two-way street of two blocks, with turns round only at its ends, and a pavement.
NETWORK = """<?xml version="1.0" encoding="UTF-8"?>
<!-- made from <osm-files value="town.osm"/> and <osm> -->
<net version="1.20">
<location netOffset="0,0" projParameter="!"/>
<edge id=":b_0" function="internal">
  <lane id=":b_0_0" index="0" speed="5" length="20" shape="100,-2 120,-2"/></edge>
<edge id="ab">
  <lane id="ab_0" index="0" allow="pedestrian" speed="1" length="100" shape="0,-5 100,-5"/>
  <lane id="ab_1" index="1" speed="10" length="100" shape="0,-2,7 50,-2,7 100,-2,7"/></edge>
<edge id="bc"><lane id="bc_0" index="0" speed="10" length="200" shape="120,-2 220,-2"/></edge>
<edge id="ca"><lane id="ca_0" index="0" speed="10" length="220" shape="220,2 0,2"/></edge>
<edge id="cut">
  <lane id="cut_0" index="0" disallow="taxi" speed="99" length="4" shape="100,-2 0,2"/></edge>
<connection from="ab" to="bc" fromLane="1" toLane="0" via=":b_0_0"/>
<connection from="ab" to="ca" fromLane="0" toLane="0"/>
<connection from="ab" to="cut" fromLane="1" toLane="0"/>
<connection from="cut" to="ab" fromLane="0" toLane="1"/>
<connection from="bc" to="ca" fromLane="0" toLane="0"/>
<connection from="ca" to="ab" fromLane="0" toLane="1"/>
</net>"""


def travel(folder, content=NETWORK, coordinates="metres"):
    path = folder / "town.net.xml"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return Inputs(Settings(roads=path, coordinates=coordinates)).travel


@pytest.mark.parametrize(
    ("end", "seconds"),
    [((70, -2), 2), ((170, -2), 5 + 4 + 10), ((50, 2), 29 + 17), ((40, -2), 29 + 22 + 4)],
)
def test_times_follow_the_lanes_and_turns_that_are_open_to_taxis(tmp_path, end, seconds):
    found_s = travel(tmp_path).seconds(np.array([[50.0, -2]]), np.array([end], dtype=float))
    assert found_s == pytest.approx([seconds], abs=0.01)


def test_nobody_is_fetched_in_a_junction_or_on_the_pavement(tmp_path):
    kerbs = travel(tmp_path).onto_streets(np.array([[104.0, -20], [30, -5]]))
    assert kerbs.tolist() == [pytest.approx([100, -2]), pytest.approx([30, -2])]


@pytest.mark.parametrize(
    ("old", "new", "cause"),
    [
        ('length="200"', 'length="far"', "lane 'bc_0' has no usable length"),
        ("120,-2 220,-2", "120,-2", "lane 'bc_0' has no usable shape"),
        ("<lane ", "<path ", "no lane that is open to the vehicle class 'taxi'"),
        ("<connection ", "<other ", "no street can be driven there and back"),
    ],
)
def test_a_broken_network_is_refused(tmp_path, old, new, cause):
    with pytest.raises(InputError, match=f"town.net.xml: .*{cause}"):
        travel(tmp_path, NETWORK.replace(old, new))


def test_a_network_without_a_projection_needs_metres(tmp_path):
    with pytest.raises(InputError, match="--coordinates metres"):
        travel(tmp_path, coordinates="degrees")


def test_damage_is_refused_or_harmless(tmp_path):
    luck, refused = random.Random(0), 0
    for _ in range(200):
        try:
            assert np.isfinite(travel(tmp_path, damaged(NETWORK.encode(), luck)).streets).all()
        except InputError:
            refused += 1
    assert 0 < refused < 200
