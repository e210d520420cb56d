"""Carries a run's files to a worker that cannot see this machine's disk."""

import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from amod_dispatch.city.roads.formats.lists import lists_at
from amod_dispatch.city.shapes import shapefile_at
from amod_dispatch.errors import InputError
from amod_dispatch.settings import Settings


@dataclass(frozen=True)
class PackedFiles:
    """The compressed files that one setting names, such as the parts of a shapefile."""

    name: str
    """The name of the main file, or empty if the setting names a folder."""
    contents: dict[str, bytes]


def files_of(settings: Settings) -> dict[str, Path]:
    """The paths that a run reads, by setting."""
    paths = {name: value for name, value in vars(settings).items() if isinstance(value, Path)}
    return {name: path for name, path in paths.items() if name != "out"}


def with_companions(path: Path) -> list[Path]:
    """The files that a path stands for: all of a shapefile's parts, or edges with their nodes."""
    if not path.exists():
        raise InputError(f"{path}: No such file or directory")
    return shapefile_at(path) or lists_at(path) or ([] if path.is_dir() else [path])


def pack(path: Path) -> tuple[str, dict[str, bytes]]:
    """Reads and compresses the files at a path, and returns the fields of their PackedFiles."""
    contents = {file.name: zlib.compress(file.read_bytes(), 1) for file in with_companions(path)}
    return "" if path.is_dir() else path.name, contents


@contextmanager
def unpacked(settings: Settings, files: dict[str, PackedFiles]) -> Iterator[Settings]:
    """Unpacks a run's files into a temporary folder, and yields settings that point to them."""
    with TemporaryDirectory() as scratch:
        paths: dict[str, Any] = {}
        for setting, packed in files.items():
            (folder := Path(scratch, setting)).mkdir()
            for name, content in packed.contents.items():
                (folder / name).write_bytes(zlib.decompress(content))
            paths[setting] = folder / packed.name
        yield replace(settings, **paths)
