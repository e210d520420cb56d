"""Finds the trip file in a folder, such as one of FleetPy's demand folders."""

from itertools import islice
from pathlib import Path

from amod_dispatch.demand.trip_files.batches import open_batches
from amod_dispatch.errors import InputError
from amod_dispatch.settings import Settings

_MOST_ENTRIES, _MOST_LISTED = 500, 8
_TABLES = {".csv", ".tsv", ".txt", ".parquet", ".xlsx"}


def trip_file_at(path: Path, settings: Settings) -> Path:
    """The path itself, or the one trip file under it if it is a folder."""
    if not path.is_dir():
        return path
    entries = list(islice(path.rglob("*"), _MOST_ENTRIES + 1))
    if len(entries) > _MOST_ENTRIES:
        raise InputError(f"{path}: the folder has over {_MOST_ENTRIES} entries; name the trip file")
    found = sorted(file for file in entries if _holds_trips(file, settings))
    if len(found) > 1 and settings.roads:
        # FleetPy keeps the trips for each network in a folder of that network's name.
        network = {folder.name for folder in [settings.roads, *settings.roads.parents][:3]}
        found = [file for file in found if file.parent.name in network] or found
    if not found:
        raise InputError(f"{path}: no file in this folder has the columns of trips")
    if len(found) > 1:
        listed = ", ".join(str(file.relative_to(path)) for file in found[:_MOST_LISTED])
        raise InputError(f"{path}: it has {len(found)} trip files; name one, such as {listed}")
    return found[0]


def _holds_trips(path: Path, settings: Settings) -> bool:
    is_table = any(suffix.lower() in _TABLES for suffix in path.suffixes)
    if not (is_table and path.is_file()) or path.name.startswith((".", "~$")):
        return False
    try:
        with open_batches(path, settings):
            return True
    except InputError:
        return False
