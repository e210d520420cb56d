"""Reads and writes scenario files: flat YAML with one key for each setting."""

from pathlib import Path
from typing import Any

import yaml

from amod_dispatch.errors import InputError, unknown
from amod_dispatch.io.write_files import replace_file
from amod_dispatch.io.yaml_files import read_entries
from amod_dispatch.settings import find_setting

FORMAT = 1
BUILT_IN = Path(__file__).parent / "builtin"


def built_in_names() -> list[str]:
    return sorted(path.stem for path in BUILT_IN.glob("*.yaml"))


def find_scenario(name: str) -> Path:
    """The path of the built-in scenario of that name, or else of the file that it names."""
    if name in built_in_names():
        return BUILT_IN / f"{name}.yaml"
    path = Path(name).expanduser()
    if name == path.stem and not path.exists():
        raise InputError(unknown("scenario", name, built_in_names()))
    return path


def read_scenario(path: Path) -> dict[str, Any]:
    """Reads a scenario file's settings. Its paths are taken as relative to its own folder."""
    values: dict[str, Any] = {}
    for entry in read_entries(path, "scenario", FORMAT, deepest=3):
        name, place = entry.name, entry.place
        value = find_setting(name, place).parse(entry.value, f"{place}, {name}")
        values[name] = path.parent / value if isinstance(value, Path) else value
    return values


def write_scenario(path: Path, values: dict[str, Any]) -> None:
    with replace_file(path) as file:
        yaml.safe_dump({"format": FORMAT, **values}, file, sort_keys=False, default_flow_style=None)
