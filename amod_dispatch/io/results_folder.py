"""The one way in which results reach a user's folder. docs/files.md has its rules."""

import os
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from pathlib import Path
from secrets import token_hex
from typing import NamedTuple

from amod_dispatch.errors import InputError, RunError, WriteError
from amod_dispatch.io.manifest import (
    MANIFEST,
    Entry,
    Manifest,
    checksum,
    read_manifest,
    write_manifest,
)
from amod_dispatch.io.staging import Stage, locked, staged
from amod_dispatch.io.write_files import make_folder, names_in


class Results(NamedTuple):
    """A set of files that a command writes together."""

    kind: str
    """New results replace all the files of earlier ones of their kind, whatever their names."""
    names: tuple[str, ...]
    """The files that may be written. The first is the last to appear, and marks a whole set."""
    editable: tuple[str, ...] = ()
    """Those of them that are the user's once written, and so are never replaced."""


def new_results_path() -> Path:
    """A path under `runs` for results whose folder the user has not named. It is not made yet."""
    return Path("runs", _new_name())


class ResultsFolder:
    """A folder that is to get results. Make it before the work, since it refuses any clash.

    Only a file that this package wrote, that is unchanged, and that is not one of the `inputs` is
    ever replaced or deleted. An input that is a folder stands for the files in it.
    """

    def __init__(self, path: Path, results: Results, inputs: Iterable[Path] = ()) -> None:
        self.path, self.results = path, results
        self._inputs = [file for given in inputs for file in _files_at(given)]
        with self._opened():
            self._replaced(read_manifest(path))

    @contextmanager
    def replacing(self) -> Iterator[Path]:
        """Yields an empty folder to write in. On success, its files replace the earlier results."""
        try:
            with self._opened(), staged(self.path) as stage:
                yield stage.new
                self._swap(stage)
        except OSError as error:
            # The user knows a file by where it was going, and not by its place on the stage.
            name = Path(error.filename).name if isinstance(error, WriteError) else ""
            raise WriteError.of(self.path / name, error) from None

    @contextmanager
    def _opened(self) -> Iterator[None]:
        """Makes and locks the folder. A new one is removed again if it stays empty."""
        is_new = not os.path.lexists(self.path)
        try:
            make_folder(self.path)
            with locked(self.path):
                yield
        finally:
            if is_new:
                with suppress(OSError):
                    self.path.rmdir()

    def _swap(self, stage: Stage) -> None:
        kind, names, editable = self.results
        written = [name for name in names if (stage.new / name).exists()]
        assert names_in(stage.new) == set(written), "a file is not named in its Results"
        try:
            manifest = read_manifest(self.path)
            replaced = self._replaced(manifest)
        except InputError as error:
            # The folder has changed during the work, which may have taken hours.
            aside = stage.new.rename(self.path / _new_name())
            raise RunError(f"{error}. The new results are in {aside}") from None
        kept = {name: entry for name, entry in manifest.items() if name not in replaced}
        listed = (name for name in written if name not in editable)
        added = {name: Entry(kind, checksum(stage.new / name) or "") for name in listed}
        write_manifest(stage.new, kept | added)
        old_manifest = [MANIFEST] if (self.path / MANIFEST).exists() else []
        stage.swap([*replaced, *old_manifest], [MANIFEST, *reversed(written)])

    def _replaced(self, manifest: Manifest) -> list[str]:
        """The names of the files that the results would replace. Any that must stay is refused."""
        earlier = (name for name, entry in manifest.items() if entry.kind == self.results.kind)
        names = dict.fromkeys([*self.results.names, *earlier])
        replaced = [name for name in names if os.path.lexists(self.path / name)]
        # Of several clashes, one with an input is the most likely to be the user's mistake.
        for path in (self.path / name for name in replaced):
            if read := next((file for file in self._inputs if _is_same(file, path)), None):
                alias = f", as {read}" * (read != path)
                raise InputError(
                    f"{path} is an input{alias}, and the results would replace it; write to "
                    "another folder"
                )
        for name in replaced:
            if reason := self._reason_to_keep(name, manifest.get(name)):
                raise InputError(
                    f"{self.path / name} {reason}, and the results would replace it; move it, or "
                    "write to another folder"
                )
        return replaced

    def _reason_to_keep(self, name: str, entry: Entry | None) -> str | None:
        path = self.path / name
        if path.is_symlink():
            return "is a symbolic link"
        if path.is_dir():
            return "is a folder"
        if name in self.results.editable:
            return "exists, and may have been edited"
        if not entry:
            return "was not written by amod"
        if not os.access(path, os.R_OK) or checksum(path) != entry.sha256:
            return "has changed since amod wrote it"
        return None


def _new_name() -> str:
    return f"{datetime.now():%Y%m%d-%H%M%S}-{token_hex(4)}"


def _files_at(path: Path) -> list[Path]:
    return list(path.iterdir()) if path.is_dir() else [path]


def _is_same(one: Path, other: Path) -> bool:
    with suppress(OSError):
        return one.samefile(other)
    return False
