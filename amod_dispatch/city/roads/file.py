"""Tells a road file's kind from its content, and reads it."""

import re
from importlib import import_module
from pathlib import Path

from amod_dispatch.arrays import Point
from amod_dispatch.city.roads import formats
from amod_dispatch.city.roads.builder import NetworkBuilder
from amod_dispatch.errors import InputError, located
from amod_dispatch.io.files import open_text


def read_roads(path: Path, near: Point | None = None, in_metres: bool = False) -> NetworkBuilder:
    """Reads a road file of any known format.

    `near` is a longitude and latitude in the area. `in_metres` says that the scenario is in metres.
    """
    head = ""
    if not path.is_dir():
        with open_text(path) as file:
            head = file.read(100_000).lstrip()
    with located(path):
        # SUMO's tools begin a file with their options, in a comment.
        head = re.sub(r"(?s)<!--.*?(-->|\Z)", "<>", head)
        names = [name for name, start in formats.FORMATS.items() if re.match(start, head, re.S)]
        if not names:
            raise InputError(f"it is in none of the road formats: {', '.join(formats.FORMATS)}")
        builder = import_module(f"{formats.__name__}.{names[0]}").read(path, near, in_metres)
        if not builder.has_edges:
            raise InputError("it has no street that a vehicle may drive on")
        return builder
