"""Run this module as a program to rewrite the tables in docs/settings.md."""

import pytest

from amod_dispatch.settings import DECLARED, Section
from test.support import ROOT

PAGE = ROOT / "docs" / "settings.md"


def page():
    text = PAGE.read_text(encoding="utf-8").split("\n## ")[0]
    for section in Section:
        text += f"\n## {section.value[0].upper()}{section.value[1:]}\n\n"
        text += "| Setting | Flag | Default | Values | Meaning |\n|---|---|---|---|---|\n"
        for s in DECLARED.values():
            if s.section is section:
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


if __name__ == "__main__":
    PAGE.write_text(page(), encoding="utf-8")
