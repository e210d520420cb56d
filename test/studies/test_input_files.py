from amod_dispatch.scenario.input_files import files_of
from amod_dispatch.settings import Settings
from amod_dispatch.studies.input_files import pack, unpacked


def test_a_file_travels_with_its_companions_and_no_others(tmp_path):
    for name in ("z.shp", "z.dbf", "y.dbf", "edges.csv", "nodes.csv", "t.csv"):
        (tmp_path / name).write_text(name)
    settings = Settings(zones=tmp_path / "z.shp", roads=tmp_path, trips=tmp_path / "t.csv")
    files = {name: pack(path) for name, path in files_of(settings).items()}
    with unpacked(settings, files) as local:
        assert tmp_path not in local.trips.parents and local.trips.read_text() == "t.csv"
        assert sorted(file.name for file in local.zones.parent.iterdir()) == ["z.dbf", "z.shp"]
        assert sorted(file.name for file in local.roads.iterdir()) == ["edges.csv", "nodes.csv"]
