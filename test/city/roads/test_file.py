import gzip
import json
from random import Random

import numpy as np
import pytest

from amod_dispatch.errors import InputError
from amod_dispatch.scenario.inputs import Inputs
from amod_dispatch.settings import Settings
from test.support import damaged, shared_data

# A triangle near Paris: one way from 1 to 2, and both ways along its other sides.
NODES = {1: (2.35, 48.85), 2: (2.36, 48.85), 3: (2.35, 48.86)}
EDGES = [(1, 2, 50), (2, 3, 60), (3, 2, 60), (3, 1, 70), (1, 3, 70)]
TIMES_S = np.array([[0, 50, 70], [130, 0, 60], [70, 60, 0]])

KEYS = "".join(
    f'<key id="k{name}" attr.name="{name}"/>'
    for name in ("x", "y", "travel_time", "geometry", "length", "maxspeed", "highway", "tunnel")
)
GRAPHML = (
    '<?xml version="1.0" encoding="utf-8"?>\n<!-- Île -->'
    f'<graphml xmlns="http://graphml.graphdrawing.org/xmlns">{KEYS}<graph edgedefault="directed">'
    + "".join(
        f'<node id="{n}"><data key="kx">{x}</data><data key="ky">{y}</data></node>'
        for n, (x, y) in NODES.items()
    )
    + "".join(
        f'<edge source="{a}" target="{b}"><data key="ktravel_time">{s}</data></edge>'
        for a, b, s in EDGES
    )
    + "</graph></graphml>"
)
NODE_ROWS = "".join(f"{node},{lat},{lon}\n" for node, (lon, lat) in NODES.items())
EDGE_ROWS = "".join(f"{tail},{head},{seconds}\n" for tail, head, seconds in EDGES)
NAV2 = json.dumps(
    {
        "type": "FeatureCollection",
        "crs": {"properties": {"name": "urn:ogc:def:crs:EPSG::3857"}},
        "features": [
            {"properties": {"id": 0}, "geometry": {"type": "Point", "coordinates": [0, 0]}},
            {"properties": {"id": 1}, "geometry": {"type": "Point", "coordinates": [3, 4]}},
            *(
                {"properties": edge, "geometry": {"type": "MultiLineString"}}
                for edge in (
                    {"startid": 0, "endid": 1},
                    {"startid": 1, "endid": 0, "metadata": {"abs_speed_limit": 0.5}},
                )
            ),
        ],
    }
)


def osm(**tags):
    def way(nodes, tags):
        return (
            "<way>"
            + "".join(f'<nd ref="{node}"/>' for node in nodes)
            + "".join(f'<tag k="{k}" v="{v}"/>' for k, v in ({"highway": "primary"} | tags).items())
            + "</way>"
        )

    nodes = "".join(f'<node id="{n}" lon="{x}" lat="{y}"/>' for n, (x, y) in NODES.items())
    return f"<osm>{nodes}{way([1, 2], tags)}{way([2, 3, 1, 99], {})}</osm>"


def load(tmp_path, files, **settings):
    for name, content in files.items():
        (tmp_path / name).write_bytes(content if isinstance(content, bytes) else content.encode())
    return Inputs(Settings(roads=tmp_path / next(iter(files)), **settings))


def times_s(inputs):
    nodes = inputs.in_map(tuple(NODES.values()))
    return inputs.travel.seconds_table(nodes, nodes)


SAVED = {
    "GraphML": {"r": GRAPHML},
    "GraphML in UTF-16": {"r": GRAPHML.encode("utf-16")},
    "GraphML in a code page, gzipped": {"r": gzip.compress(GRAPHML.encode("cp1252"))},
    "bare lists": {"edges.csv": EDGE_ROWS, "nodes.csv": NODE_ROWS},
    "lists from a spreadsheet": {
        "My_Nodes.csv": ("Paris\nID,Lat,Lon\n" + NODE_ROWS).replace(",", ";").replace(".", ","),
        "My_Edges.csv": ("u,v,travel_time\n\n" + EDGE_ROWS.replace(",", ".0,")).encode("utf-16"),
    },
}


@pytest.mark.parametrize("way", SAVED)
def test_however_the_roads_were_saved(tmp_path, way):
    assert times_s(load(tmp_path, SAVED[way], origin=((2, 48),))) == pytest.approx(TIMES_S)


def test_both_directions_of_a_street_follow_its_bends(tmp_path):
    bent = '60</data><data key="kgeometry">LINESTRING (2.36 48.85, 2.36 48.86, 2.35 48.86)'
    inputs = load(tmp_path, {"r": GRAPHML.replace(">60", ">" + bent)})
    assert len(inputs.travel.streets) == 4
    assert times_s(inputs) == pytest.approx(TIMES_S)
    _, second, third = map(tuple, inputs.in_map(tuple(NODES.values())))
    assert inputs.travel.distance_m(third, second) == pytest.approx(734 + 1112, abs=1)


def test_an_edge_without_a_time_is_driven_at_the_speed_or_its_limit(tmp_path):
    limited = ">600</data><data key=\"kmaxspeed\">['30 mph', '18']"
    content = GRAPHML.replace('"ktravel_time">', '"klength">').replace(">60", limited)
    table_s = times_s(load(tmp_path, {"r": content}, speed_m_per_s=10))
    assert (table_s[0, 1], table_s[1, 2]) == pytest.approx((5, 120))


@pytest.mark.parametrize(
    ("key", "value", "allows_stopping"),
    [
        ("highway", "['motorway', 'primary']", False),
        ("highway", "trunk_link", False),
        ("highway", "['residential', 'trunk']", True),
        ("tunnel", "['no', 'building_passage']", False),
        ("tunnel", "nan", True),
    ],
)
def test_graphml_says_where_nobody_may_stop(tmp_path, key, value, allows_stopping):
    content = GRAPHML.replace(">50", f'>50</data><data key="k{key}">{value}')
    inputs = load(tmp_path, {"r": content})
    middle = inputs.in_map(((2.355, 48.85),))
    assert (inputs.site.kerbs(middle) == middle).all() == allows_stopping


def test_the_user_is_told_of_footways_in_a_graph(tmp_path):
    steps = ">50</data><data key=\"khighway\">['residential', 'steps']"
    inputs = load(tmp_path, {"r": GRAPHML.replace(">50", steps)})
    assert times_s(inputs) == pytest.approx(TIMES_S)
    assert "1 edges are footways, steps or cycleways" in inputs.notes["Roads"]


def test_edge_lists_say_where_nobody_may_stop(tmp_path):
    edges = "u,v,highway,tunnel,maxspeed\n1,2,\"['primary', 'motorway']\",,\n2,3,primary,yes,\n"
    files = {"edges.csv": edges + "3,1,primary,,walk\n", "nodes.csv": "id,lat,lon\n" + NODE_ROWS}
    inputs = load(tmp_path, files)
    assert inputs.travel.kerbs[0] == pytest.approx(inputs.in_map((NODES[1], NODES[3])))
    assert len(inputs.travel.kerbs) == 1
    assert times_s(inputs)[2, 0] == pytest.approx(1112 / 7 * 3.6, abs=1)


def test_a_nav2_graph_is_in_map_metres(tmp_path):
    inputs = load(tmp_path, {"r": NAV2}, coordinates="metres", speed_m_per_s=1)
    nodes = inputs.travel.streets[0]
    assert inputs.travel.seconds(nodes, nodes[::-1]) == pytest.approx([5, 10])


@pytest.mark.parametrize(
    ("files", "cause"),
    [
        ({"r": NAV2}, "--coordinates metres"),
        (
            {"nodes": "1,30.05,31.2\n2,30.06,31.2", "edges": "1,2,90\n2,1,90"},
            "could be the latitude",
        ),
        ({"edges.csv": EDGE_ROWS}, "0 files .* have 'node'"),
        ({"edges": "1,7,3", "nodes": "id,lat,lon\n" + NODE_ROWS}, "line 1: .*'7'.* not listed"),
        ({"r": GRAPHML.replace(">50", ">-5")}, "impossible time"),
        ({"r": GRAPHML.replace(">48.8", ">48888.8")}, "--crs"),
        ({"r": GRAPHML[:-30]}, "not valid XML"),
        ({"r": "<osm>" + "<a>" * 100_000}, "nested more than"),
        ({"r": '<!DOCTYPE osm [<!ENTITY a "aa">]><osm>&a;</osm>'}, "entities"),
        ({"r": '{"a":' + "[" * 100_000}, "nested too deeply"),
        ({"r": "<osm/>"}, "no street"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals_name_the_file_and_the_cause(tmp_path, files, cause):
    with pytest.raises(InputError, match=f"{tmp_path.name}.*{cause}"):
        times_s(load(tmp_path, files))


def test_damage_never_causes_a_traceback(tmp_path):
    random, readable = Random(0), 0
    for _ in range(400):
        files = random.choice([{"r": GRAPHML}, {"r": osm()}, {"r": NAV2}, SAVED["bare lists"]])
        name = random.choice(list(files))
        files = files | {name: damaged(files[name].encode(), random)}
        try:
            assert np.isfinite(times_s(load(tmp_path, files, origin=((2, 48),)))).all()
            readable += 1
        except InputError as error:
            assert tmp_path.name in str(error)
    assert 0 < readable < 400


@pytest.mark.parametrize(
    ("name", "settings", "nodes"),
    [
        ("openridepool", {"origin": ((-74, 40.7),)}, 4411),
        ("small_manhattan.graphml", {}, 143),
        ("West-Oakland.osm", {}, 80),
        ("nav2_depot_graph.geojson", {"coordinates": "metres"}, 34),
    ],
)
def test_real_files(name, settings, nodes):
    travel = Inputs(Settings(roads=shared_data(f"samples/roads/{name}"), **settings)).travel
    assert len(np.unique(travel.streets.reshape(-1, 2), axis=0)) >= 0.95 * nodes


def test_edges_without_a_time_are_mentioned(tmp_path):
    (tmp_path / "nodes.csv").write_text("id,x,y\n1,0,0\n2,100,0\n")
    (tmp_path / "edges.csv").write_text("from,to,how_long\n1,2,7\n2,1,7\n")
    inputs = Inputs(Settings(roads=tmp_path, coordinates="metres"))
    assert inputs.travel.street_s[0] == pytest.approx([100 / 4.8] * 2)
    assert "2 edges have no time, and are driven at 4.8 m/s" in inputs.notes["Roads"]
