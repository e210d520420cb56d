"""Carries a run's files to a worker that cannot see this machine's disk."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from io import BytesIO
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any
from zipfile import ZIP_DEFLATED, ZipFile

from amod_dispatch.city.roads.formats.lists import lists_at
from amod_dispatch.city.shapes import shapefile_at
from amod_dispatch.errors import InputError
from amod_dispatch.settings import Settings


def files_of(settings: Settings) -> dict[str, Path]:
    """The paths that a run reads, by setting."""
    paths = {name: value for name, value in vars(settings).items() if isinstance(value, Path)}
    return {name: path for name, path in paths.items() if name != "out"}


def with_companions(path: Path) -> list[Path]:
    """The files that a path stands for: all of a shapefile's parts, or edges with their nodes."""
    if not path.exists():
        raise InputError(f"{path}: No such file or directory")
    return shapefile_at(path) or lists_at(path) or ([] if path.is_dir() else [path])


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
