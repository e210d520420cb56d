import pytest

from amod_dispatch.errors import InputError
from amod_dispatch.scenario.file import find_scenario, read_scenario, write_scenario
from amod_dispatch.settings import Settings


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_reads_times_as_times_and_paths_from_its_own_folder(tmp_path, encoding):
    text = "# Zürich\nstart: 07:00\nend: 11:00\ntrips: t.csv\nvehicles: '7'\nhistory:\n"
    if encoding.startswith("utf"):
        text = text.replace(": ", ":\N{NO-BREAK SPACE}")
    (tmp_path / "s.yaml").write_text(text, encoding)
    assert read_scenario(tmp_path / "s.yaml") == {
        "start": 25_200,
        "end": 39_600,
        "trips": tmp_path / "t.csv",
        "vehicles": 7,
        "history": None,
    }


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("seed: 1\nvehicels: 3", "line 2: unknown setting 'vehicels'; did you mean 'vehicles'"),
        ("vehicles: 2.5", "line 1, vehicles: expected a whole number"),
        ("tick_s: .nan", "tick_s: expected a number"),
        ("area: [1, 2, 3]", "area: expected two positions"),
        ("seed: {a: 1}", "seed: expected"),
        ("seed: 1\nseed: 2", "line 2: 'seed' is set twice"),
        ("format: 2", "reads scenario format 1"),
        ("seed: [", "line 1: not valid YAML"),
        ("stops: " + "[" * 5000, "nested too deeply"),
        ("stops: &a [*a]", "aliases"),
        ("- seed", "'setting: value'"),
        ("\x01", "not a text file"),
    ],
    ids=lambda value: value[:20],
)
def test_refusals_name_the_place_and_the_cause(tmp_path, text, message):
    (tmp_path / "s.yaml").write_text(text)
    with pytest.raises(InputError, match=rf"s\.yaml.*{message}"):
        read_scenario(tmp_path / "s.yaml")


@pytest.mark.parametrize("name", ["downtown", "handoff"])
def test_what_is_written_reads_back_the_same(tmp_path, name):
    settings = Settings(**read_scenario(find_scenario(name)))
    write_scenario(tmp_path / "s.yaml", settings.plain())
    assert Settings(**read_scenario(tmp_path / "s.yaml")) == settings
