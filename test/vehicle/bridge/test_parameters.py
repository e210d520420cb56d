import pytest
import yaml

from amod_dispatch.vehicle.bridge.parameters import DECLARED, Parameters
from test.support import ROOT


@pytest.mark.parametrize(
    ("namespace", "name", "full"),
    [("/", "pose", "/pose"), ("r1/", "a/b", "/r1/a/b"), ("/r1", "/pose", "/pose")],
)
def test_names_are_in_the_stacks_namespace(namespace, name, full):
    assert Parameters(stack_namespace=namespace).in_stack(name) == full


@pytest.mark.parametrize("stack", ["plain", "nav2", "autoware"])
def test_each_shipped_file_chooses_its_stack(stack):
    content = yaml.safe_load((ROOT / f"config/bridge_{stack}.yaml").read_text())
    assert Parameters(**content["/**/bridge"]["ros__parameters"]).stack == stack


@pytest.mark.parametrize("declared", DECLARED.values(), ids=DECLARED)
def test_the_guide_lists_every_parameter_as_declared(declared):
    default = "" if declared.default in (None, ()) else str(declared.default).lower()
    row = f"| `{declared.name}` | {default} | {declared.doc} |"
    assert row in (ROOT / "docs/integration.md").read_text(encoding="utf-8")
