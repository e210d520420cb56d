from amod_dispatch.settings import Settings
from amod_dispatch.studies.fingerprints import Fingerprints
from amod_dispatch.studies.input_files import Parcel, files_of, pack, unpacked


def test_a_file_travels_with_its_companions_and_no_others(tmp_path):
    for name in ("z.shp", "z.dbf", "y.dbf", "edges.csv", "nodes.csv", "t.csv"):
        (tmp_path / name).write_text(name)
    settings = Settings(zones=tmp_path / "z.shp", roads=tmp_path, trips=tmp_path / "t.csv")
    parcels = {name: Parcel(*pack(path)) for name, path in files_of(settings).items()}
    with unpacked(settings, parcels) as local:
        assert tmp_path not in local.trips.parents and local.trips.read_text() == "t.csv"
        assert sorted(file.name for file in local.zones.parent.iterdir()) == ["z.dbf", "z.shp"]
        assert sorted(file.name for file in local.roads.iterdir()) == ["edges.csv", "nodes.csv"]


def test_a_run_is_known_by_its_files_contents_and_not_their_places(tmp_path):
    for name, content in (("a", "1"), ("b", "1"), ("c", "2")):
        (tmp_path / name).write_text(content)
    a, b, c = (
        Fingerprints().of(Settings(trips=tmp_path / name, out=tmp_path / name)) for name in "abc"
    )
    assert a == b != c
    assert a != Fingerprints().of(Settings(trips=tmp_path / "a", seed=1))
