"""Carries a run's files to a worker that cannot see this machine's disk."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

from amod_dispatch.scenario.input_files import with_companions
from amod_dispatch.settings import Settings


def pack(path: Path) -> bytes:
    """The files that a path stands for, as a zip archive."""
    with ZipFile(packed := BytesIO(), "w", ZIP_DEFLATED, compresslevel=1) as archive:
        for file in with_companions(path):
            archive.writestr(file.name, file.read_bytes())
    return packed.getvalue()


@contextmanager
def unpacked(settings: Settings, archives: dict[str, bytes]) -> Iterator[Settings]:
    """Unpacks a run's files into a temporary folder, and yields settings that point to them."""
    with TemporaryDirectory() as scratch:
        paths: dict[str, Any] = {}
        for name, packed in archives.items():
            ZipFile(BytesIO(packed)).extractall(folder := Path(scratch, name))
            file = folder / getattr(settings, name).name
            paths[name] = file if file.is_file() else folder
        yield replace(settings, **paths)
