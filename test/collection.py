"""A pytest plugin that keeps tests from vanishing.

launch_testing imports each test file while pytest is still listing its folder. Under pytest 6, a
file that skips itself then takes the whole folder with it, and nothing is reported.
"""

import ast
from importlib import import_module
from pathlib import Path

import pytest

from test.needs import BY_FOLDER, require

TESTS = Path(__file__).parent.resolve()
_OLD_PYTEST = int(pytest.__version__.split(".")[0]) < 7
_PATH_ARGUMENT = "fspath" if _OLD_PYTEST else "path"


class UnimportedFile(pytest.File):
    """Stands in for a file that cannot be imported, with an item for each test in its text."""

    cause = None

    def collect(self):
        tree = ast.parse(_path_of(self).read_text(encoding="utf-8"))
        for node in ast.walk(tree):
            if isinstance(node, ast.FunctionDef) and node.name.startswith("test"):
                yield UnimportedTest.from_parent(self, name=node.name)


class UnimportedTest(pytest.Item):
    def runtest(self):
        raise self.parent.cause

    def reportinfo(self):
        return _path_of(self), 0, self.name


def _stand_in_unless_importable(path, parent):
    file = Path(path).resolve()
    if file.name == "__init__.py" or TESTS not in file.parents:
        return None
    parts = file.relative_to(TESTS).with_suffix("").parts
    try:
        for name in BY_FOLDER.get(parts[0], ()):
            require(name)
        import_module(".".join([TESTS.name, *parts]))
    except (Exception, pytest.skip.Exception, pytest.fail.Exception) as cause:
        stand_in = UnimportedFile.from_parent(parent, **{_PATH_ARGUMENT: path})
        stand_in.cause = cause
        return stand_in
    return None


if _OLD_PYTEST:

    @pytest.hookimpl(tryfirst=True)
    def pytest_pycollect_makemodule(path, parent):
        return _stand_in_unless_importable(path, parent)

else:

    @pytest.hookimpl(tryfirst=True)
    def pytest_pycollect_makemodule(module_path, parent):
        return _stand_in_unless_importable(module_path, parent)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(config, items):
    """Stops the run if a test file in a folder that was asked for has given no test."""
    if any(config.getoption(name, None) for name in ("lf", "ignore", "ignore_glob")):
        return
    asked = [Path(config.invocation_params.dir, folder).resolve() for folder in config.args]
    files = {file for folder in asked if folder.is_dir() for file in folder.rglob("test_*.py")}
    vanished = {file for file in files if TESTS in file.parents} - set(map(_path_of, items))
    if vanished:
        names = sorted(str(file.relative_to(TESTS.parent)) for file in vanished)
        raise pytest.UsageError(f"no test was collected from {', '.join(names)}")


def _path_of(node):
    return Path(getattr(node, _PATH_ARGUMENT)).resolve()
