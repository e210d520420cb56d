"""Reads YAML as text with line numbers. Loading it would lose those, and turn 11:00 into 660."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from amod_dispatch.errors import InputError
from amod_dispatch.io.files import read_text

_LONGEST = 2_000_000


class Entry(NamedTuple):
    """One key of a YAML mapping, with its value."""

    name: str
    place: str
    """The entry's file and line, for errors."""
    node: yaml.Node

    @property
    def value(self) -> Any:
        """The value as text, or as lists of text. A mapping becomes a list of `key=value`."""
        return _text(self.node)


def read_entries(path: Path, kind: str, version: int, deepest: int) -> Iterator[Entry]:
    """Reads a YAML file's top-level entries, but for `format`, which must equal `version`."""
    for entry in entries(path, _compose(path, deepest)):
        if entry.name != "format":
            yield entry
        elif entry.value != str(version):
            raise InputError(
                f"{entry.place}: this version reads {kind} format {version}, not {entry.value}"
            )


def entries(path: Path, mapping: yaml.Node | None) -> Iterator[Entry]:
    if not isinstance(mapping, yaml.MappingNode):
        line = f", line {mapping.start_mark.line + 1}" if mapping else ""
        raise InputError(f"{path}{line}: expected lines of the form 'setting: value'")
    seen = set()
    for key, node in mapping.value:
        entry = Entry(str(key.value), f"{path}, line {key.start_mark.line + 1}", node)
        if entry.name in seen:
            raise InputError(f"{entry.place}: '{entry.name}' is set twice")
        seen.add(entry.name)
        yield entry


def _compose(path: Path, deepest: int) -> yaml.Node | None:
    text = read_text(path, _LONGEST)
    # Letters from a legacy code page are harmless in comments, and fail to parse elsewhere.
    text = text.encode(errors="replace").decode().replace("\N{NO-BREAK SPACE}", " ")
    try:
        _check_structure(text, deepest)
        return yaml.compose(text, yaml.SafeLoader)
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else 1
        raise InputError(f"{path}, line {line}: not valid YAML ({error.problem})") from None
    except (yaml.YAMLError, ValueError, OverflowError):
        raise InputError(f"{path}: not a text file") from None


def _check_structure(text: str, deepest: int) -> None:
    depth = 0
    event: Any
    for event in yaml.parse(text, yaml.SafeLoader):
        depth += isinstance(event, yaml.CollectionStartEvent)
        depth -= isinstance(event, yaml.CollectionEndEvent)
        if depth > deepest or isinstance(event, yaml.AliasEvent):
            cause = "nested too deeply" if depth > deepest else "aliases are not supported"
            raise yaml.MarkedYAMLError(problem=cause, problem_mark=event.start_mark)


def _text(node: yaml.Node) -> Any:
    if isinstance(node, yaml.SequenceNode):
        return [_text(item) for item in node.value]
    if isinstance(node, yaml.MappingNode):
        return [f"{_text(key)}={_text(value)}" for key, value in node.value]
    return "" if node.tag.endswith(":null") else node.value
