"""Writes files whole or not at all."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime
from pathlib import Path
from secrets import token_hex
from typing import TextIO

from amod_dispatch.errors import InputError


def make_folder(path: Path) -> None:
    """Makes a folder and checks that it can be written to, before the work that will fill it."""
    try:
        path.mkdir(parents=True, exist_ok=True)
        probe = path / ".partial"
        probe.touch()
        probe.unlink()
    except OSError as error:
        raise InputError(f"{path}: cannot write to this folder ({error.strerror})") from None


def new_results_path() -> Path:
    """A path under `runs` for results whose folder the user has not named. It is not made yet."""
    return Path("runs", f"{datetime.now():%Y%m%d-%H%M%S}-{token_hex(4)}")


def results_folder(named: Path | None) -> Path:
    """Makes the named folder, or else a new one under `runs`."""
    make_folder(folder := named or new_results_path())
    return folder


@contextmanager
def replace_text(path: Path) -> Iterator[TextIO]:
    """Opens a temporary file that replaces `path` on success, so a failure keeps the old file."""
    partial = path.with_name(f".{path.name}.partial")
    try:
        with partial.open("w", encoding="utf-8", newline="") as file:
            yield file
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
