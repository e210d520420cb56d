import re
import subprocess

import pytest

from amod_dispatch.dispatch.dispatcher import Dispatcher
from amod_dispatch.errors import InputError
from amod_dispatch.policies.nearest import Nearest
from amod_dispatch.policies.registry import BUILT_IN, ENTRY_POINT_GROUP, find_policy
from amod_dispatch.protocol import Request
from amod_dispatch.scenario.scenario import Scenario
from test.support import AMOD, ROOT


def test_the_example_in_the_docs_runs(tmp_path):
    page = (ROOT / "docs" / "custom_policies.md").read_text(encoding="utf-8")
    (tmp_path / "shortest.py").write_text(re.search(r"```python\n(.*?)```", page, re.DOTALL)[1])
    arguments = ["simulate", "--policy", "shortest:ShortestFirst", "--scenario", "handoff"]
    result = subprocess.run([*AMOD, *arguments], cwd=tmp_path, capture_output=True, text=True)
    assert "3 of 3 completed" in result.stdout, result.stderr


@pytest.mark.parametrize("name", BUILT_IN)
def test_every_policy_copes_before_any_vehicle_is_heard(name):
    scenario = Scenario.load("handoff", {"policy": name})
    dispatcher, policy = Dispatcher(scenario.settings, scenario.site), scenario.make_policy()
    for _ in range(2):
        snapshot = dispatcher.snapshot(0)
        dispatcher.apply(snapshot, policy.plan(snapshot))
        dispatcher.handle_request(Request("x", 0, (0, 0), (900, 900)))
    assert (snapshot.riders.id, dispatcher.outbox().commands) == (["x"], [])


def test_an_installed_package_can_name_a_policy(tmp_path, monkeypatch):
    info = tmp_path / "mine-1.dist-info"
    info.mkdir()
    (info / "METADATA").write_text("Name: mine\nVersion: 1\n")
    (info / "entry_points.txt").write_text(
        f"[{ENTRY_POINT_GROUP}]\nmine = {Nearest.__module__}:Nearest\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    assert find_policy("mine") is Nearest


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("nowhere:Policy", "No module named 'nowhere'"),
        ("json:Policy", "no attribute 'Policy'"),
        ("json:JSONDecoder", "plan"),
        ("horizn", "did you mean 'horizon'"),
    ],
)
def test_a_policy_that_cannot_be_found_is_refused(name, message):
    with pytest.raises(InputError, match=message):
        find_policy(name)
