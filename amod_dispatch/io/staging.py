"""Swaps a set of files in a folder for another, so that the folder never holds a mixture.

The new files are written into a hidden folder inside it. The old ones are then moved out, and the
new ones in. A swap that fails is undone at once, and one that was killed is undone by the next.
"""

import os
import re
import shutil
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from amod_dispatch.errors import WriteError
from amod_dispatch.io.files import read_json_object
from amod_dispatch.io.json_arrays import to_json
from amod_dispatch.io.manifest import checksum
from amod_dispatch.io.write_files import PARTIAL_NAME, names_in, partial_path, write_text


class Stage:
    """The hidden folder of one swap, inside the folder whose files are swapped."""

    def __init__(self, path: Path) -> None:
        self._path, self._folder, self._old = path, path.parent, path / "old"
        self._unfinished_swap = path / "swap.json"
        """The new files' checksums by name. It exists only while files are being moved."""
        self.new = path / "new"
        """Where the new files are to be written."""

    def swap(self, old_names: Iterable[str], new_names: Iterable[str]) -> None:
        """Moves the named files out of the folder and then into it, in the orders given."""
        checksums = {name: checksum(self.new / name) for name in new_names}
        self._old.mkdir()
        write_text(self._unfinished_swap, to_json(checksums))
        for name in old_names:
            _move(name, self._folder, self._old)
        for name in checksums:
            _move(name, self.new, self._folder)
        self._unfinished_swap.unlink()

    def remove(self) -> None:
        """Undoes the swap if it is unfinished, and deletes the stage."""
        if self._unfinished_swap.exists():
            checksums = read_json_object(self._unfinished_swap)
            for name in names_in(self._folder) - names_in(self.new):
                if name in checksums and checksums[name] == checksum(self._folder / name):
                    _move(name, self._folder, self.new)
            for name in names_in(self._old) - names_in(self._folder):
                _move(name, self._old, self._folder)
            self._unfinished_swap.unlink()
        shutil.rmtree(self._path, ignore_errors=True)


@contextmanager
def staged(folder: Path) -> Iterator[Stage]:
    """Makes a stage in a folder that is `locked`, and removes it afterwards."""
    stage = Stage(partial_path(folder))
    try:
        stage.new.mkdir(parents=True)
        yield stage
    finally:
        stage.remove()


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Keeps other commands from writing to a folder, and removes the stages of any that died."""
    with ExitStack() as stack:
        # Without locks, as on some network disks, a stage may be another command's and is left.
        if _lock(folder, stack):
            for path in list(folder.iterdir()):
                if re.fullmatch(PARTIAL_NAME, path.name) and path.is_dir():
                    Stage(path).remove()
        yield


def _lock(folder: Path, stack: ExitStack) -> bool:
    with suppress(ImportError, OSError):
        import fcntl

        descriptor = os.open(folder, os.O_RDONLY)
        stack.callback(os.close, descriptor)
        fcntl.flock(descriptor, fcntl.LOCK_EX)
        return True
    return False


def _move(name: str, source: Path, target: Path) -> None:
    try:
        (source / name).rename(target / name)
    except OSError as error:
        raise WriteError.of(target / name, error) from None
