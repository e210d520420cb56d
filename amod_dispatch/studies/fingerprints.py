"""Names a run by all that decides its result: its settings, its files and the code."""

import hashlib
import inspect
import json
from collections.abc import Iterable
from contextlib import suppress
from functools import cache
from pathlib import Path

from amod_dispatch.policies.registry import BUILT_IN, find_policy
from amod_dispatch.settings import Settings
from amod_dispatch.studies.input_files import files_of, with_companions

_PACKAGE = Path(__file__).parents[1]
_NO_EFFECT_ON_RESULTS = "cli", "drawing", "msg", "pages", "ros", "srv", "studies"


class Fingerprints:
    """Reads each file once."""

    def __init__(self) -> None:
        self._of_path = cache(lambda path: _hash_files(with_companions(path)))

    def of(self, settings: Settings) -> str:
        paths = files_of(settings)
        if settings.policy not in BUILT_IN:
            with suppress(TypeError, OSError):
                paths["policy_source"] = Path(inspect.getfile(find_policy(settings.policy)))
        files = {name: self._of_path(path) for name, path in paths.items()}
        content = {**settings.plain(), **files, "out": None, "code": code_fingerprint()}
        return hashlib.sha256(json.dumps(content, sort_keys=True).encode()).hexdigest()[:24]


@cache
def code_fingerprint() -> str:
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
