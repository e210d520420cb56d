"""Lists the files that a run reads."""

from collections.abc import Iterable
from pathlib import Path

from amod_dispatch.city.roads.list_files import lists_at
from amod_dispatch.city.shapes import shapefile_at
from amod_dispatch.demand.trip_files.folders import trip_file_at
from amod_dispatch.errors import InputError
from amod_dispatch.settings import Settings


def files_of(settings: Settings) -> dict[str, Path]:
    """The paths that a run reads, by setting."""
    paths = {name: value for name, value in vars(settings).items() if isinstance(value, Path)}
    paths.pop("out", None)
    for name in paths.keys() & {"trips", "history"}:
        paths[name] = trip_file_at(paths[name], settings)
    return paths


def with_companions(path: Path) -> list[Path]:
    """The files that a path stands for: all of a shapefile's parts, or edges with their nodes."""
    if not path.exists():
        raise InputError(f"{path}: No such file or directory")
    return shapefile_at(path) or lists_at(path) or ([] if path.is_dir() else [path])


def inputs_of(runs: Iterable[Settings]) -> list[Path]:
    """Every file that any of the runs reads. A folder of unknown content is given whole."""
    paths = dict.fromkeys(path for settings in runs for path in files_of(settings).values())
    return [file for path in paths if path.exists() for file in with_companions(path) or [path]]
