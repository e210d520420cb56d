from itertools import product

import numpy as np

from amod_dispatch.cli.main import main
from test.browser import opened
from test.city.roads.maps import osm_xml, write_trips
from test.support import read_table

SIDE = 6
PLACES_AT = """async timeS => {
  const data = await pageData();
  const router = routerFor(data.replay, new Ground(data.ground));
  const moments = new Moments(readRecording(data.replay), router);
  const length = ({ points }) => points.slice(1).reduce((m, to, i) => m + gap(points[i], to), 0);
  return moments.recording.vehicles.map(vehicle => ({
    id: vehicle.id,
    lengthsM: vehicle.legs.map(leg => length(moments.routeOf(leg))),
    places: timeS.map(s => moments.vehicleAt(vehicle, s)).map(({ x, y }) => [x, y]),
  }));
}"""


def write_network(folder):
    """Blocks of 100 m at odd speeds, where every other avenue is one-way."""
    random = np.random.default_rng(0)
    nodes = list(product(range(SIDE), repeat=2))
    edges = [
        (one, other)
        for (one, (x0, y0)), (other, (x1, y1)) in product(enumerate(nodes), repeat=2)
        if abs(x1 - x0) + abs(y1 - y0) == 1 and not (x0 % 2 and y1 < y0)
    ]
    rows = {
        "nodes": ["id,x,y", *(f"{i},{100 * x},{100 * y}" for i, (x, y) in enumerate(nodes))],
        "edges": ["from,to,seconds", *(f"{a},{b},{random.uniform(8, 40):.2f}" for a, b in edges)],
        "trips": ["pickup_datetime,pickup_x,pickup_y,dropoff_x,dropoff_y"],
    }
    for minute, ends in enumerate(random.uniform(0, 500, (25, 4)).round()):
        rows["trips"].append(f"2012-03-19 08:{minute:02}:00,{','.join(map(str, ends))}")
    for name, lines in rows.items():
        (folder / f"{name}.csv").write_text("\n".join(lines))


def write_restricted_map(path):
    """The same blocks, with no left turns from the west, a bollard, and an avenue in a tunnel."""
    random, cells = np.random.default_rng(0), list(product(range(SIDE), repeat=2))
    nodes = {f"{x}{y}": (100 * x, 100 * y) for x, y in cells}
    nodes["12"] += ({"barrier": "bollard"},)
    ways, turns = {}, []
    for x, y in cells:
        for name, far in ((f"1{x}{y}", f"{x + 1}{y}"), (f"2{x}{y}", f"{x}{y + 1}")):
            tags = {"maxspeed": f"{random.uniform(8, 17):.2f}"}
            ways[name] = [f"{x}{y}", far], tags | {"tunnel": "yes" if name[:2] == "23" else "no"}
        turns.append(
            (f"from:w1{x - 1}{y} via:n{x}{y} to:w2{x}{y}", {"restriction": "no_left_turn"})
        )
    path.write_text(osm_xml(nodes, ways, turns))


def test_the_replay_drives_the_routes_that_the_run_drove(browser, tmp_path, without_charts):
    write_network(tmp_path)
    flags = {"--trips": tmp_path / "trips.csv", "--roads": tmp_path, "--coordinates": "metres"}
    check_replay(browser, flags | {"--policy": "matching"}, tmp_path / "run")


def test_the_replay_obeys_turn_restrictions_and_barriers(browser, tmp_path, without_charts):
    write_restricted_map(tmp_path / "map.osm")
    trips = write_trips(tmp_path / "t.csv", np.random.default_rng(0).uniform(0, 500, (25, 4)))
    flags = {"--roads": tmp_path / "map.osm", "--origin": "10,50", "--trips": trips}
    check_replay(browser, flags | {"--policy": "nearest"}, tmp_path / "run")


def check_replay(browser, flags, out):
    flags = flags | {"--vehicles": 4, "--out": out}
    assert main(["simulate", *(str(part) for flag in flags.items() for part in flag)]) == 0
    assert main(["report", str(out)]) == 0
    with opened(browser, (out / "report.html").as_uri()) as page:
        vehicles = page.evaluate(PLACES_AT, list(range(8 * 3600, 8 * 3600 + 1500, 7)))

    legs = read_table(out / "legs.csv")
    assert len(legs) > 40
    for vehicle in vehicles:
        driven_m = [float(leg["distance_m"]) for leg in legs if leg["vehicle_id"] == vehicle["id"]]
        np.testing.assert_allclose(vehicle["lengthsM"], driven_m, atol=2)
        places = np.array(vehicle["places"])
        assert np.abs(places - places.round(-2)).min(axis=1).max() < 0.5
