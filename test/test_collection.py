"""Runs pytest on a copy of the plugin, beside a few tests of its own."""

import os
import shutil
import subprocess
import sys

import pytest

from test.support import ROOT

SKIPS_ITSELF = "from test.needs import require\nrequire('sumo_not_here')\ndef test_two(): pass\n"


@pytest.fixture
def run(tmp_path):
    (tmp_path / "test/inner").mkdir(parents=True)
    for name in ("__init__.py", "conftest.py", "collection.py", "needs.py"):
        shutil.copy(ROOT / "test" / name, tmp_path / "test")
    (tmp_path / "test/inner/__init__.py").touch()
    (tmp_path / "test/inner/test_a.py").write_text("def test_one(): pass\n")

    def run(neighbour, **variables):
        (tmp_path / "test/inner/test_b.py").write_text(neighbour)
        environment = {k: v for k, v in os.environ.items() if not k.startswith("AMOD_REQUIRE")}
        command = [sys.executable, "-m", "pytest", "test"]
        options = {"cwd": tmp_path, "env": environment | variables, "text": True}
        result = subprocess.run(command, capture_output=True, **options)
        return result.returncode, result.stdout + result.stderr

    return run


@pytest.mark.parametrize(
    ("neighbour", "variables", "status", "said"),
    [
        (SKIPS_ITSELF, {}, 0, "1 passed, 1 skipped"),
        (SKIPS_ITSELF, {"AMOD_REQUIRE_SUMO": "1"}, 1, "1 failed, 1 passed"),
        ("import not_here\ndef test_two(): pass\n", {}, 1, "1 failed, 1 passed"),
        ("", {}, 4, "no test was collected from test/inner/test_b.py"),
    ],
    ids=["skipped", "required", "broken", "vanished"],
)
def test_every_test_is_accounted_for(run, neighbour, variables, status, said):
    returned, output = run(neighbour, **variables)
    assert (returned, said in output) == (status, True), output
