"""Runs the scripts in examples/. Those that need ROS are in test/ros/test_examples.py."""

import re
import runpy

import pytest

from test.support import ROOT

EXAMPLES = ROOT / "examples"
PUBLIC = {"api", "policies.interface", "msg", "srv"}


@pytest.fixture
def printed(tmp_path, monkeypatch, capsys):
    def run(name):
        monkeypatch.chdir(tmp_path)
        runpy.run_path(str(EXAMPLES / name), run_name="__main__")
        assert not list(tmp_path.iterdir())
        return capsys.readouterr().out

    return run


def test_the_first_simulation_completes_its_rides(printed):
    assert re.match(r"(\d+) of \1 rides were completed", printed("first_simulation.py"))


def test_the_custom_policy_beats_nearest_with_a_small_fleet(printed):
    nearest_s, own_s = map(int, re.findall(r"wait of (\d+) s", printed("custom_policy.py")))
    assert own_s < nearest_s


def test_the_goal_lists_serve_everyone_with_the_vehicle_first_given(printed):
    assert re.match(r"(\d+) of \1 rides were completed\n0 riders", printed("goal_lists.py"))


def test_the_study_has_a_row_for_each_policy_and_fleet(printed):
    rows = re.findall(r"^\| (\d) +\| (\w+) .*±", printed("study.py"), re.MULTILINE)
    assert rows == [("2", "matching"), ("2", "nearest"), ("3", "matching"), ("3", "nearest")]


@pytest.mark.parametrize("script", sorted(EXAMPLES.glob("*.py")), ids=lambda path: path.name)
def test_each_is_listed_and_imports_only_public_modules(script):
    assert f"({script.name})" in (EXAMPLES / "README.md").read_text()
    assert set(re.findall(r"(?:from|import) amod_dispatch\.?(\S*)", script.read_text())) <= PUBLIC
