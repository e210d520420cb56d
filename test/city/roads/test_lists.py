import pytest

from amod_dispatch.city.roads.file import read_roads
from amod_dispatch.errors import InputError
from amod_dispatch.scenario.inputs import Inputs
from amod_dispatch.settings import Settings
from amod_dispatch.studies.input_files import pack, unpacked
from test.needs import require

# One street, 1,001 m long, that takes 100 s each way.
NODES = "id,lon,lat\n1,9,48\n2,9,48.009\n"
UTM_ROWS = "1,500000,5316300\n2,500000,5317301\n"
EDGES = "from,to,travel_time\n1,2,100\n2,1,100\n"
FLEETPY = {
    "base/nodes.csv": "node_index,pos_x,pos_y,is_stop_only\n" + UTM_ROWS.replace("\n", ",True\n"),
    "base/edges.csv": "from_node,to_node,distance,travel_time\n1,2,1001,100\n2,1,1001,100\n",
    "base/crs.info": "epsg:32632\n",
    "base/nodes_all_infos.geojson": "{}",
    "base/edges_all_infos.geojson": "{}",
    "10800/edges_td_att.csv": "from_node,to_node,edge_tt\n",
}


def load(folder, files, roads=".", **settings):
    for name, text in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text)
    return Inputs(Settings(roads=folder / roads, **settings))


def with_edges(folder, columns, cells, nodes=NODES, **settings):
    edges = f"from,to,{columns}\n1,2,{cells}\n2,1,{cells}\n"
    return load(folder, {"nodes.csv": nodes, "edges.csv": edges}, **settings)


def street_s(inputs):
    (times,) = inputs.travel.street_s.tolist()
    assert times[0] == times[1]
    return pytest.approx(times[0], rel=0.002)


@pytest.mark.parametrize("roads", [".", "base", "base/nodes.csv", "base/edges.csv"])
def test_a_fleetpy_network_by_any_of_its_paths(tmp_path, roads):
    require("pyproj")
    settings = Settings(roads=tmp_path / roads)
    inputs = load(tmp_path, FLEETPY, roads)
    assert street_s(inputs) == 100
    assert inputs.area[0] == pytest.approx((9, 48), abs=1e-4)
    assert inputs.travel.network.names == ["1", "2"]
    assert "2 stop-only nodes" in inputs.notes["Roads"]
    with unpacked(settings, {"roads": pack(settings.roads)}) as on_a_worker:
        assert Inputs(on_a_worker).area == inputs.area


@pytest.mark.parametrize(
    ("lists", "others", "roads"),
    [
        (("nodes.csv", "edges.csv"), ["nodes_old.csv", "edges.shp", "links.csv"], "."),
        (("a_nodes.txt", "a_edges.csv"), ["a_nodes.geojson", "._a_edges.csv"], "."),
        (("a_nodes.txt", "a_edges.csv"), ["nodes.csv", "edges.csv"], "a_edges.csv"),
        (("node.csv", "link.csv"), ["link_tod.csv", "config.csv"], "link.csv"),
    ],
)
def test_the_lists_are_found_among_other_files(tmp_path, lists, others, roads):
    files = dict(zip(lists, [NODES, EDGES], strict=True)) | dict.fromkeys(others, "other")
    assert street_s(load(tmp_path, files, roads)) == 100


def test_a_row_of_totals_is_no_node_or_edge(tmp_path):
    files = {"nodes.csv": NODES + "Total,18,89\n", "edges.csv": EDGES + "Total,3,200\n"}
    inputs = load(tmp_path, files)
    assert (street_s(inputs), inputs.area) == (100, ((9, 48), (9, 48.009)))


def test_a_choice_of_lists_is_left_to_the_user(tmp_path):
    with pytest.raises(InputError, match=r"am_edges\.csv, pm_edges\.csv could be the edge list"):
        street_s(load(tmp_path, {"nodes.csv": NODES, "am_edges.csv": EDGES, "pm_edges.csv": EDGES}))


def test_one_workbook_may_hold_both_lists(tmp_path):
    book = require("openpyxl").Workbook()
    for text in (EDGES, NODES):
        sheet = book.create_sheet()
        for line in text.splitlines():
            sheet.append(line.split(","))
    book.save(tmp_path / "roads.xlsx")
    assert street_s(Inputs(Settings(roads=tmp_path / "roads.xlsx"))) == 100


def test_gmns_has_its_units_and_projection_in_a_third_file(tmp_path):
    require("pyproj")
    files = {
        "node.csv": "node_id,x_coord,y_coord\n" + UTM_ROWS,
        "link.csv": "from_node_id,to_node_id,directed,length,free_speed,allowed_uses\n"
        '1,2,false,3284,25,"auto, bike"\n1,2,true,3284,50,bus\n',
        "config.csv": "short_length,long_length,speed,crs\nfoot,mile,mph,32632\n",
    }
    assert street_s(load(tmp_path, files)) == 1001 / (25 * 0.44704)


@pytest.mark.parametrize(
    ("columns", "cells", "seconds", "note"),
    [
        ("travel_time", "2", 120, "travel_time is read as minutes"),
        ("travel_time", "10", 10, "check the unit of travel_time"),
        ("time", "0.025", 90, "time is read as hours"),
        ("length,speed_kph", "1.1,36", 110, "length is read as kilometres"),
        ("distance,speed_kph", "0.7,36", 112.65, "distance is read as miles"),
        ("length,travel_time", "1.1,100", 100, ""),
        ("length,speed_kph", "2500,36", 250, ""),
        ("travel_time_s", "2", 2, ""),
        ("Travel time (ms)", "90000", 90, ""),
        ("length,maxspeed", "1000,10", 360, ""),
        ("length_ft,speed_mph", "5280,60", 60, ""),
    ],
)
def test_units_come_from_the_name_or_from_what_is_possible(tmp_path, columns, cells, seconds, note):
    inputs = with_edges(tmp_path, columns, cells)
    assert street_s(inputs) == seconds
    assert note in inputs.notes["Roads"] if note else "read as" not in inputs.notes["Roads"]


@pytest.mark.parametrize(
    ("column", "cell", "advice"),
    [
        ("travel_time", "90000", "0.011 m/s.*travel_time_ms"),
        ("length", "3400", "3.4 times as long.*length_ft"),
        ("length", "30", "0.03 times as long.*length_m"),
    ],
)
def test_an_unclear_unit_is_refused(tmp_path, column, cell, advice):
    with pytest.raises(InputError, match=f"the unit of {column} is unclear.*{advice}"):
        street_s(with_edges(tmp_path, column, cell))


@pytest.mark.parametrize(
    ("column", "cell"), [("highway", "motorway"), ("facility_type", "ramp"), ("tunnel", "yes")]
)
def test_nobody_boards_on_a_motorway_or_in_a_tunnel(tmp_path, column, cell):
    files = {
        "nodes.csv": "id,x,y\n1,0,0\n2,100,0\n3,200,0\n",
        "edges.csv": f"from,to,oneway,{column}\n1,2,no,\n2,3,no,{cell}\n",
    }
    inputs = load(tmp_path, files, coordinates="metres")
    assert inputs.site.kerbs(inputs.in_map(((150, 0),)))[0, 0] <= 100


def test_a_sketch_need_not_be_to_scale(tmp_path):
    nodes = "id,x,y\n1,0,0\n2,1,0\n"
    assert street_s(with_edges(tmp_path, "time", "60", nodes, coordinates="metres")) == 60


def test_swapped_axes_are_put_right_or_pointed_out(tmp_path):
    def nodes(lon, lat):
        return f"id,lat,lon\n1,{lon},{lat}\n2,{lon},{lat + 0.009}\n"

    inputs = with_edges(tmp_path, "time", "100", nodes(139.7, 35.7))
    assert (inputs.area[0], street_s(inputs)) == ((139.7, 35.7), 100)
    assert "lon and lat swapped" in inputs.notes["Roads"]
    with_edges(tmp_path, "time", "100", nodes(-74, 40.7))
    assert "look swapped" in read_roads(tmp_path).assumptions[0]
    with pytest.raises(InputError, match=r"latitude -74\.0, but .* look swapped"):
        read_roads(tmp_path, near=(-74, 40.7))


def test_projected_values_in_columns_named_lon_and_lat(tmp_path):
    require("pyproj")
    nodes = "id,lon,lat\n" + UTM_ROWS
    inputs = with_edges(tmp_path, "time", "100", nodes, crs="EPSG:32632")
    assert inputs.area[0] == pytest.approx((9, 48), abs=1e-4)
    assert street_s(with_edges(tmp_path, "time", "100", nodes, coordinates="metres")) == 100
    with pytest.raises(InputError, match="--crs"):
        street_s(with_edges(tmp_path, "time", "100", nodes))


def test_an_edge_may_be_one_way_in_reverse_but_not_by_an_unknown_word(tmp_path):
    edges = "from,to,seconds,oneway\n1,2,100,TRUE\n1,2,50,-1\n"
    inputs = load(tmp_path, {"nodes.csv": NODES, "edges.csv": edges})
    ends = inputs.in_map(((9, 48), (9, 48.009)))
    assert inputs.travel.seconds(ends, ends[::-1]) == pytest.approx([100, 50])
    with pytest.raises(InputError, match=r"line 2: oneway: .* not 'WAHR'"):
        _ = with_edges(tmp_path, "oneway", "WAHR").travel
