"""Keeps each finished run in a study's folder, so that none is made twice.

A run's file is named by a hash of all that decides its result: its settings, files and code.
"""

import hashlib
import inspect
import json
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path

from amod_dispatch.errors import InputError
from amod_dispatch.io.files import read_json_object
from amod_dispatch.io.write_files import make_folder, replace_file
from amod_dispatch.policies.registry import BUILT_IN, find_policy
from amod_dispatch.record.digest import Digest
from amod_dispatch.record.runs_table import RunResult
from amod_dispatch.scenario.input_files import files_of, with_companions
from amod_dispatch.settings import Settings

FORMAT = 1
_PACKAGE = Path(__file__).parents[1]
_NO_EFFECT_ON_RESULTS = "api.py", "cli", "drawing", "msg", "pages", "ros", "srv", "studies"


class FinishedRuns:
    """The results in a study's `finished` folder, by the settings of their runs."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._file_hash = cache(lambda path: _hash_files(with_companions(path)))
        make_folder(folder)

    def write(self, settings: Settings, result: RunResult) -> None:
        content = {"summary": result.summary, "journey_by_hour_s": result.journey_by_hour_s}
        digest = result.digest and result.digest.to_dict()
        with replace_file(self.path(settings)) as file:
            json.dump({"format": FORMAT, **content, "digest": digest}, file)

    def read(self, settings: Settings) -> RunResult | None:
        """The stored result of a run, or None if its file is missing or damaged."""
        path = self.path(settings)
        with suppress(InputError, AttributeError, LookupError, TypeError, ValueError):
            content = read_json_object(path)
            by_hour_s = {int(hour): value for hour, value in content["journey_by_hour_s"].items()}
            return RunResult({}, content["summary"], Digest.from_dict(content["digest"]), by_hour_s)
        return None

    def path(self, settings: Settings) -> Path:
        paths = files_of(settings)
        if settings.policy not in BUILT_IN:
            with suppress(TypeError, OSError):
                paths["policy_source"] = Path(inspect.getfile(find_policy(settings.policy)))
        files = {name: self._file_hash(path) for name, path in paths.items()}
        content = {**settings.plain(), **files, "out": None, "code": code_hash()}
        name = hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:24]
        return self._folder / f"{name}.json"


@cache
def code_hash() -> str:
    """A hash of the package's source files that can affect a run's result."""
    # colcon replaces the package's own __init__.py.
    ignored = (*_NO_EFFECT_ON_RESULTS, "__init__.py")
    files = sorted(_PACKAGE.rglob("*.py"))
    return _hash_files(file for file in files if file.relative_to(_PACKAGE).parts[0] not in ignored)


def _hash_files(files: Iterable[Path]) -> str:
    digest = hashlib.sha256()
    for path in files:
        with path.open("rb") as file:
            while block := file.read(1 << 20):
                digest.update(block)
    return digest.hexdigest()
