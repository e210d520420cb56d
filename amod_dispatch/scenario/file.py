"""Reads and writes scenario files: flat YAML with one key for each setting."""

from pathlib import Path
from typing import Any

import yaml

from amod_dispatch.errors import InputError, unknown
from amod_dispatch.files import open_text, replace_text
from amod_dispatch.settings import find_setting

FORMAT = 1
BUILT_IN = Path(__file__).parent / "builtin"

_LONGEST = 2_000_000
_DEEPEST = 3


def built_in_names() -> list[str]:
    return sorted(path.stem for path in BUILT_IN.glob("*.yaml"))


def find_scenario(name: str) -> Path:
    """A built-in scenario by its name, or else a file."""
    if name in built_in_names():
        return BUILT_IN / f"{name}.yaml"
    path = Path(name).expanduser()
    if name == path.stem and not path.exists():
        raise InputError(unknown("scenario", name, built_in_names()))
    return path


def read_scenario(path: Path) -> dict[str, Any]:
    """The settings in the file, with its paths made relative to its own folder."""
    values: dict[str, Any] = {}
    for key, node in _entries(path):
        place = f"{path}, line {key.start_mark.line + 1}"
        name, raw = str(key.value), _text(node)
        if name == "format":
            if raw != str(FORMAT):
                raise InputError(f"{place}: this version reads scenario format {FORMAT}, not {raw}")
            continue
        setting = find_setting(name, place)
        if name in values:
            raise InputError(f"{place}: '{name}' is set twice")
        value = setting.parse(raw, f"{place}, {name}")
        values[name] = path.parent / value if isinstance(value, Path) else value
    return values


def write_scenario(path: Path, values: dict[str, Any]) -> None:
    with replace_text(path) as file:
        yaml.safe_dump({"format": FORMAT, **values}, file, sort_keys=False, default_flow_style=None)


def _entries(path: Path) -> list[tuple[yaml.Node, yaml.Node]]:
    """Nodes keep their line numbers, and their text: loading would turn 11:00 into 660."""
    with open_text(path) as file:
        text = file.read(_LONGEST + 1)
    if len(text) > _LONGEST:
        raise InputError(f"{path}: longer than the limit of {_LONGEST:,} characters")
    # Letters from a legacy code page are harmless in comments, and fail to parse elsewhere.
    text = text.encode(errors="replace").decode().replace("\N{NO-BREAK SPACE}", " ")
    try:
        _check_structure(text)
        root = yaml.compose(text, yaml.SafeLoader)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise InputError(f"{path}, line {line}: not valid YAML ({error.problem})") from None
    except yaml.YAMLError:
        raise InputError(f"{path}: not a text file") from None
    if not isinstance(root, yaml.MappingNode):
        raise InputError(f"{path}: expected lines of the form 'setting: value'")
    return root.value


def _check_structure(text: str) -> None:
    depth = 0
    event: Any
    for event in yaml.parse(text, yaml.SafeLoader):
        depth += isinstance(event, yaml.CollectionStartEvent)
        depth -= isinstance(event, yaml.CollectionEndEvent)
        if depth > _DEEPEST or isinstance(event, yaml.AliasEvent):
            cause = "nested too deeply" if depth > _DEEPEST else "aliases are not supported"
            raise yaml.MarkedYAMLError(problem=cause, problem_mark=event.start_mark)


def _text(node: yaml.Node) -> Any:
    if isinstance(node, yaml.SequenceNode):
        return [_text(item) for item in node.value]
    if isinstance(node, yaml.MappingNode):
        return [f"{_text(key)}={_text(value)}" for key, value in node.value]
    return "" if node.tag.endswith(":null") else node.value
