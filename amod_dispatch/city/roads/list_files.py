"""Finds a network's node and edge lists among the other files of their folder."""

import re
from collections.abc import Callable
from pathlib import Path

from amod_dispatch.errors import InputError

FLEETPY_PROJECTION, GMNS_SETTINGS = "crs.info", "config.csv"
_WORDS = {"node": "node", "edge": r"edge|(?<![a-z])link(?=s?(?![a-z]))"}
"""What the name of each kind of list contains. GMNS calls an edge a link."""
_TABLE = re.compile(r"(?![.~])[^.]*(.*\.(csv|tsv|txt|xlsx))?(\.(gz|bz2|xz|zip))?")
"""The name of a table. A leading . or ~ marks the copy that an editor keeps while it is open."""


def find_list(path: Path, kind: str) -> Path:
    """Finds the `node` or `edge` list, given the folder, either list, or a workbook of both."""
    folder, name = _folder(path), path.name.lower()
    if path.is_file() and name.endswith(".xlsx") and not _is_named_like_a_list(path):
        return path
    found = _named(kind, folder)
    # Each preference narrows the choice, unless no file meets it.
    preferences: list[Callable[[str], object]] = [
        lambda other: path.is_file() and other == name,
        lambda other: path.is_file() and _pattern(other) == _pattern(name),
        _TABLE.fullmatch,
        lambda other: path.is_file() and _pattern(_stem(other)) == _pattern(_stem(name)),
        lambda other: kind in other,
        lambda other: re.fullmatch("(node|edge|link)s?", _stem(other)),
    ]
    for is_preferred in preferences:
        found = [file for file in found if is_preferred(file.name.lower())] or found
    if not found:
        raise InputError(
            "expected GraphML, OpenStreetMap, a SUMO or MATSim network, a Nav2 route graph, or "
            f"node and edge lists; 0 files in {folder} have '{kind}' in their name"
        )
    if len(found) > 1:
        raise InputError(
            f"any of {', '.join(file.name for file in found):.200} could be the {kind} list; give "
            "that file, and not its folder"
        )
    return found[0]


def lists_at(path: Path) -> list[Path]:
    """The files that may be read with a list, if `path` is a folder or is named like a list."""
    if not (path.is_dir() or _is_named_like_a_list(path)):
        return []
    folder = _folder(path)
    lists = {file for kind in _WORDS for file in _named(kind, folder)}
    beside = {folder / name for name in (FLEETPY_PROJECTION, GMNS_SETTINGS) if lists}
    return sorted(file for file in lists | beside if file.is_file())


def _folder(path: Path) -> Path:
    if not path.is_dir():
        return path.parent
    # FleetPy keeps a network's lists in the folder `base`.
    base = path / "base"
    return base if base.is_dir() and not _named("node", path) else path


def _named(kind: str, folder: Path) -> list[Path]:
    files = (file for file in folder.iterdir() if re.search(_WORDS[kind], file.name.lower()))
    return sorted(file for file in files if file.is_file())


def _is_named_like_a_list(path: Path) -> bool:
    return _pattern(path.name.lower()) != path.name.lower()


def _pattern(name: str) -> str:
    """A name with its list's kind taken out, which a node list shares with its edge list."""
    return re.sub("|".join(_WORDS.values()), "*", name)


def _stem(name: str) -> str:
    return name.partition(".")[0]
