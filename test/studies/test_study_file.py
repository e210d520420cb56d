import pytest

from amod_dispatch.errors import InputError
from amod_dispatch.studies.study_file import read_study


def read(tmp_path, text):
    (tmp_path / "own.yaml").write_text("area: [0, 0, 1, 1]\ntick_s: 7")
    (tmp_path / "s.yaml").write_text(text)
    return read_study(tmp_path / "s.yaml")


def test_the_grid_is_every_combination_seed_by_seed(tmp_path):
    cells = read(
        tmp_path,
        "format: 1\nscenarios: [downtown, own.yaml]\npolicies: [horizon, matching]\n"
        "vehicles: [3, 4]\nseeds: [5, 9]\n"
        "settings:\n  end: [08:00, 11:00]\n  stops: [[0, 0], [1, 1]]\n  history: h.csv",
    )
    assert len({cell.settings for cell in cells}) == len(cells) == 32
    assert [cell.settings.seed for cell in cells] == [5] * 16 + [9] * 16
    last = cells[-1].settings
    assert cells[-1].labels == {
        "scenario": "own.yaml",
        "policy": "matching",
        "end": "11:00",
        "vehicles": "4",
    }
    assert (last.tick_s, last.end, last.stops) == (7, 39_600, ((0, 0), (1, 1)))
    assert last.history == tmp_path / "h.csv"


def test_what_is_left_out_is_the_default_scenarios(tmp_path):
    cells = read(tmp_path, "seeds: 2")
    assert [(c.labels, c.settings.vehicles, c.settings.seed) for c in cells] == [
        ({"scenario": "downtown", "policy": "horizon"}, 50, seed) for seed in (0, 1)
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("seeds: 1\npolicy: [nearest]", "line 2: unknown key 'policy'; did you mean 'policies'"),
        ("settings:\n  tick: 3", "line 2: unknown setting 'tick'; did you mean 'tick_s'"),
        ("tick_s: 3", "line 1: put 'tick_s' under 'settings'"),
        ("settings: {seed: 3}", "set 'seeds' at the top"),
        ("vehicles: [3, many]", "line 1, vehicles: expected a whole number.*'many'"),
        ("vehicles: []", "'vehicles' is empty"),
        ("policies: [horizn]", "line 1: unknown policy 'horizn'"),
        ("scenarios: dowtown", "line 1: unknown scenario 'dowtown'"),
        ("seeds: 0", "expected how many"),
        ("seeds: 100000\nvehicles: [1, 2]", "more than the limit"),
        ("format: 2", "reads study format 1"),
    ],
)
def test_refusals_name_the_place_and_the_cause(tmp_path, text, message):
    with pytest.raises(InputError, match=rf"s\.yaml.*{message}"):
        read(tmp_path, text)
