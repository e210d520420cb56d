import json
import zipfile
from random import Random

import numpy as np
import pytest

from amod_dispatch.demand.trip_files.read import read_trips
from amod_dispatch.demand.zones import MappedZones, NewYorkZones
from amod_dispatch.errors import InputError
from amod_dispatch.settings import Settings
from test.needs import require
from test.support import damaged, shared_data

pyproj, shapefile, shapely = map(require, ("pyproj", "shapefile", "shapely"))


def square(lon, lat, side):
    return [[lon + x * side, lat + y * side] for x, y in ((0, 0), (0, 1), (1, 1), (1, 0), (0, 0))]


# Zone 1 has a hole. Zone 2 is listed twice, once for each of its islands.
ZONES = [
    (1, [square(2.30, 48.80, 0.03), square(2.305, 48.805, 0.02)[::-1]]),
    (2, [square(2.40, 48.80, 0.01)]),
    (2, [square(2.45, 48.80, 0.01)]),
]


def geojson(key="Zone_ID"):
    features = [
        {"properties": {key: str(zone)}, "geometry": {"type": "Polygon", "coordinates": rings}}
        for zone, rings in ZONES
    ]
    return json.dumps({"type": "FeatureCollection", "features": features})


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "t.csv").write_text("time,from_zone,to_zone\n07:00,9,1\n" + "07:00,1,2.0\n" * 200)
    (tmp_path / "z.geojson").write_text(geojson())
    project = pyproj.Transformer.from_crs(4326, 2154, always_xy=True).transform
    with shapefile.Writer(tmp_path / "z") as file:
        file.field("LocationID", "N")
        for zone, rings in ZONES:
            file.record(zone)
            file.poly([[project(*corner) for corner in ring] for ring in rings])
    (tmp_path / "z.prj").write_text(pyproj.CRS(2154).to_wkt("WKT1_ESRI"))
    with zipfile.ZipFile(tmp_path / "z.zip", "w") as archive:
        for suffix in ("shp", "dbf", "prj"):
            undated = zipfile.ZipInfo(f"zones/z.{suffix}")
            archive.writestr(undated, (tmp_path / f"z.{suffix}").read_bytes())
    return tmp_path


def read(folder, name, **settings):
    return read_trips(folder / "t.csv", Settings(zones=folder / name, **settings))


@pytest.mark.parametrize("name", ["z.geojson", "z.shp", "z.zip"])
def test_trips_are_placed_inside_their_zones(folder, name):
    file = read(folder, name)
    assert file.skipped == {"unknown zone": 1}
    outer, hole = ZONES[0][1]
    assert shapely.contains_xy(shapely.Polygon(outer, [hole]).buffer(1e-5), file.trips.origin).all()
    assert set(np.floor(file.trips.destination[:, 0] * 100)) == {240, 245}


def test_the_seed_fixes_the_places(folder):
    first, again, other = (read(folder, "z.geojson", seed=seed).trips.ends for seed in (1, 1, 2))
    assert (first == again).all() and (first != other).all()


def test_what_a_file_leaves_unsaid_is_asked_for(folder):
    (folder / "z.prj").unlink()
    with pytest.raises(InputError, match=r"z\.shp.*--crs"):
        read(folder, "z.shp")
    assert read(folder, "z.shp", crs="EPSG:2154").trips.origin[0] == pytest.approx(
        [2.3, 48.8], abs=0.04
    )
    (folder / "z.geojson").write_text(geojson("quartier"))
    with pytest.raises(InputError, match=r"--zone-id.*quartier"):
        read(folder, "z.geojson")
    assert len(read(folder, "z.geojson", zone_id="Quartier").trips) == 200


def test_damage_never_causes_a_traceback(folder):
    random, refused = Random(0), 0
    for _ in range(300):
        path = folder / random.choice(["z.geojson", "z.shp", "z.dbf", "z.prj", "z.zip"])
        clean = path.read_bytes()
        path.write_bytes(damaged(clean, random))
        try:
            assert np.isfinite(read(folder, path.name).trips.ends).all()
        except InputError:
            refused += 1
        path.write_bytes(clean)
    assert 50 < refused < 300


def test_new_yorks_table_keeps_trips_inside_the_real_zones():
    real = MappedZones(shared_data("samples/zones/taxi_zones.shp"), Settings(zone_id="objectid"))
    built_in, random = NewYorkZones(), np.random.default_rng(0)
    assert len(real.shapes) == 263 and np.isnan(built_in.index("264"))
    for zone_id, shape in real.shapes.items():
        points = built_in.place(np.full(50, built_in.index(zone_id)), random)
        assert shapely.contains_xy(shape.buffer(1e-5), points).all()
