import os
import subprocess
import sys
from textwrap import dedent

import pytest

from amod_dispatch import compiled
from amod_dispatch.policies.registry import BUILT_IN

PARTS = "def part(value):\n    return value * {}\n"
LOOPS = """
    from amod_dispatch.compiled import FloatVector, compiled
    from parts import part

    @compiled
    def total(values: FloatVector) -> float:
        result = 0.0
        for value in values:
            result += part(value)
        return result
"""
PRELUDE = "import sys, numpy as np\nfrom loops import total\n"
PROJECT_CACHE = {"NUMBA_CACHE_DIR": os.environ.get("NUMBA_CACHE_DIR", "")}


@pytest.fixture
def run(tmp_path):
    """Runs Python in a new process, beside a module with a compiled function that doubles a sum."""
    (tmp_path / "parts.py").write_text(PARTS.format(2))
    (tmp_path / "loops.py").write_text(dedent(LOOPS))

    def run(code, **variables):
        environment = os.environ | {"NUMBA_CACHE_DIR": str(tmp_path / "cache")} | variables
        command = [sys.executable, "-B", "-c", f"import sys; sys.path.append({str(tmp_path)!r})"]
        command[-1] += f"\n{PRELUDE}{dedent(code)}"
        return subprocess.check_output(command, env=environment, text=True).split()

    return run


def test_a_function_runs_as_python_until_it_has_had_enough_work(run):
    code = """
        print(total(np.ones(10)), "numba" in sys.modules)
        while not total.machine_code:
            total(np.ones(1000))
        print(total(np.ones(10)))
    """
    assert run(code) == ["20.0", "False", "20.0"]


def test_once_one_function_is_compiled_no_other_runs_as_python(run):
    code = """
        total(np.ones(5000))
        from amod_dispatch.city.roads import places
        from test.city.roads.test_travel import town
        town(3).snap(np.zeros((1, 2)))
        print(bool(places.snap_points.machine_code))
    """
    assert run(code, **PROJECT_CACHE) == ["True"]


def test_code_is_cached_until_a_function_that_it_calls_changes(run, tmp_path):
    code = "print(total(np.ones(5000)), len(total.machine_code.stats.cache_hits))"
    assert [run(code), run(code)] == [["10000.0", "0"], ["10000.0", "1"]]
    (tmp_path / "parts.py").write_text(PARTS.format(3))
    assert run(code) == ["15000.0", "0"]


def test_code_is_compiled_where_no_cache_can_be_written(run, tmp_path):
    # Permissions would not stop root, but nobody can make a folder inside a file.
    (file := tmp_path / "__pycache__").touch()
    folders = dict.fromkeys(["NUMBA_CACHE_DIR", "XDG_CACHE_HOME", "HOME"], str(file / "cache"))
    code = "print(total(np.ones(5000)), total.machine_code.stats.cache_path)"
    assert run(code, **folders) == ["10000.0", "None"]


def test_without_numba_a_function_warns_and_runs_as_python(run):
    code = """
        import warnings
        sys.modules["numba"] = None
        with warnings.catch_warnings(record=True) as caught:
            print(total(np.ones(5000)), total(np.ones(5000)), len(caught))
    """
    assert run(code) == ["10000.0", "10000.0", "1"]


def test_a_run_on_the_grid_loads_no_compiler(run):
    code = """
        from amod_dispatch.api import simulate
        simulate(scenario="downtown", policy="matching", end="07:10")
        print("numba" in sys.modules)
    """
    assert run(code) == ["False"]


def test_a_service_without_roads_imports_none_of_their_loops(run):
    code = """
        import amod_dispatch.service.service
        print(any("city.roads" in name for name in sys.modules))
    """
    assert run(code) == ["False"]


def test_a_service_has_imported_every_loop_that_its_ticks_use(run, tmp_path):
    """So the live dispatcher, which compiles all that it has imported, compiles in no tick."""
    (tmp_path / "nodes.csv").write_text("id,x,y\n1,0,0\n2,300,0\n3,300,400\n")
    (tmp_path / "edges.csv").write_text("from,to,seconds\n1,2,30\n2,3,40\n3,1,50\n")
    code = f"""
        from amod_dispatch import compiled
        from amod_dispatch.policies.registry import BUILT_IN
        from test.support import Run, plain_scenario, ticks

        rides = [(0, (0, 0), (300, 400)), (20, (300, 0), (0, 0))]
        for policy in BUILT_IN:
            scenario = plain_scenario(rides, [(0, 0)], roads={str(tmp_path)!r}, policy=policy)
            steps = ticks(Run(scenario))
            imported = len(compiled._LOOPS)
            print(len(list(steps)) > 1 and len(compiled._LOOPS) == imported)
    """
    assert run(code, **PROJECT_CACHE) == ["True"] * len(BUILT_IN)


def test_every_loop_of_the_project_compiles():
    compiled.fill_cache()
    assert compiled._LOOPS and all(loop.machine_code for loop in compiled._LOOPS)
