"""Run this module as a program to rewrite the tables in docs/settings.md."""

import pytest

from amod_dispatch.errors import InputError
from amod_dispatch.settings import DECLARED, GROUPS, Settings
from test.support import ROOT

PAGE = ROOT / "docs" / "settings.md"


def page():
    text = PAGE.read_text(encoding="utf-8").split("\n## ")[0]
    for group in GROUPS:
        text += f"\n## {group.title[0].upper()}{group.title[1:]}\n\n"
        text += "| Setting | Flag | Default | Values | Meaning |\n|---|---|---|---|---|\n"
        for s in group.declared().values():
            default = "" if s.default in (None, ()) else str(s.default).lower()
            text += f"| `{s.name}` | `{s.flag}` | {default} | {s.kind.expected} | {s.doc} |\n"
    return text


def test_the_docs_list_every_setting_as_declared():
    assert PAGE.read_text(encoding="utf-8") == page(), "run: python -m test.test_settings"


@pytest.mark.parametrize("setting", [s for s in DECLARED.values() if s.default not in (None, ())])
def test_each_default_is_in_its_own_range(setting):
    assert setting.parse(str(setting.default), "") == setting.default


@pytest.mark.parametrize(
    "raw", ["1,2,3,4", "[[1, 2], [3, 4]]", [1, 2, 3, 4.0], [["1", "2"], "3 4"]]
)
def test_positions_may_be_flat_nested_or_text(raw):
    assert DECLARED["area"].parse(raw, "") == ((1, 2), (3, 4))


@pytest.mark.parametrize(
    "given",
    [
        {"vehicles": -5},
        {"tick_s": 0},
        {"tick_s": None},
        {"stops_for": "fun"},
        {"start": 90_000},
        {"trips": 7},
        {"area": ((0, 0),)},
        {"policy": 3},
    ],
    ids=str,
)
def test_settings_made_in_python_are_checked_too(given):
    with pytest.raises(InputError, match=f"setting {next(iter(given))}: expected"):
        Settings(**given)


def test_text_and_parsed_values_make_the_same_settings():
    text = Settings(start="07:00", vehicle_ids="ab,cd", area="1,2,3,4", columns="pickup_time=x")
    parsed = {"vehicle_ids": ("ab", "cd"), "area": ((1, 2), (3, 4))}
    assert text == Settings(start=25_200, columns=(("pickup_time", "x"),), **parsed)


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
