"""Finds the line of a mistake in the node's parameter files, which rcl does not report."""

import re
import sys
from collections.abc import Iterator
from difflib import SequenceMatcher
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from amod_dispatch.errors import InputError
from amod_dispatch.io.files import open_text

SECTION = "ros__parameters"
_KEY = re.compile(r"""(?:^|[{,])\s*["']?([\w/*.]{1,200})["']?\s*:(?=([^,]{0,200}))""")
_TYPO_SIMILARITY = 0.85


class _Key(NamedTuple):
    place: str
    name: str
    value: str


def parameter_place(name: str, value: object) -> str:
    """Names a parameter for an error message, with the file and line that set it, if any."""
    found = [key for key in _keys() if key.name in (name, name.partition(".")[0])]
    # Prefer the last key that has this value: one with another value is for another node.
    found.sort(key=lambda key: str(value) in key.value)
    return f"{found[-1].place}, parameter {name}" if found else f"parameter {name}"


def refuse_misspelt(name: str) -> None:
    """Refuses a misspelling of a node's name, which rcl would ignore, or of `ros__parameters`."""
    keys = [key._replace(name=key.name.rpartition("/")[2]) for key in _keys()]
    if name != SECTION and any(key.name in (name, "*", "**") for key in keys):
        return
    for key in keys:
        # A name that differs only in its number belongs to another node of the same kind.
        is_other = key.name.rstrip("0123456789_") != name.rstrip("0123456789_")
        if is_other and SequenceMatcher(None, key.name.lower(), name).ratio() >= _TYPO_SIMILARITY:
            raise InputError(f"{key.place}: unknown key {key.name!r}; did you mean {name!r}?")


def _keys() -> Iterator[_Key]:
    for flag, path in pairwise(sys.argv):
        if flag == "--params-file":
            with open_text(Path(path)) as file:
                for number, line in enumerate(file, 1):
                    for match in _KEY.finditer(line.partition("#")[0]):
                        yield _Key(f"{path}, line {number}", *match.groups())
