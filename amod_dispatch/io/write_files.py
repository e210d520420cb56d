"""Writes one file whole or not at all. `results_folder` does the same for a set of files."""

import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from secrets import token_hex
from tempfile import TemporaryFile
from typing import IO, Any

from amod_dispatch.errors import InputError, WriteError

PARTIAL_NAME = r"\.amod-[0-9a-f]{16}\.partial"
"""The pattern of the names that `partial_path` gives."""


def partial_path(folder: Path) -> Path:
    """A hidden path in a folder for unfinished work, which no other file or process has."""
    return folder / f".amod-{token_hex(8)}.partial"


def names_in(folder: Path) -> set[str]:
    return {path.name for path in folder.iterdir()}


def make_folder(path: Path) -> None:
    """Makes a folder and checks that it can be written to, before the work that will fill it."""
    try:
        path.mkdir(parents=True, exist_ok=True)
        TemporaryFile(dir=path).close()
    except OSError as error:
        raise InputError(f"{path}: cannot write to this folder ({error.strerror})") from None


@contextmanager
def replace_file(path: Path, binary: bool = False, errors: str = "strict") -> Iterator[IO[Any]]:
    """Opens a temporary file that replaces `path` on success, so a failure keeps the old file.

    Text is UTF-8, and `errors` is as for `open`. This does not ask whose the old file is, so
    results are written only into the folder that `ResultsFolder.replacing` yields.
    """
    partial = partial_path(path.parent)
    text: dict[str, Any] = {"encoding": "utf-8", "errors": errors, "newline": ""}
    try:
        with partial.open("xb") if binary else partial.open("x", **text) as file:
            yield file
            # Until now a full disk may have gone unreported, and a power cut would empty the file.
            file.flush()
            os.fsync(file.fileno())
        partial.replace(path)
    except OSError as error:
        raise WriteError.of(path, error) from None
    finally:
        with suppress(OSError):
            partial.unlink()


def write_text(path: Path, text: str) -> None:
    with replace_file(path) as file:
        file.write(text)
