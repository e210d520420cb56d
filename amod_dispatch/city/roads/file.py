"""Tells a road file's kind from its content, and reads it."""

import re
from pathlib import Path

from amod_dispatch.arrays import Point
from amod_dispatch.city.roads.draft import Draft
from amod_dispatch.city.roads.formats.graphml import read_graphml
from amod_dispatch.city.roads.formats.lists import read_lists
from amod_dispatch.city.roads.formats.nav2 import read_nav2_graph
from amod_dispatch.city.roads.formats.osm import read_osm
from amod_dispatch.city.roads.formats.sumo import read_sumo_network
from amod_dispatch.errors import InputError, located
from amod_dispatch.io.files import open_text


def read_roads(path: Path, near: Point | None = None, is_plain: bool = False) -> Draft:
    """`near` is a longitude and latitude in the area. `is_plain` says that it is in metres."""
    head = ""
    if not path.is_dir():
        with open_text(path) as file:
            head = file.read(100_000).lstrip()
    with located(path):
        if "OSMHeader" in head[:40]:
            raise InputError("PBF cannot be read; convert it with `osmium cat -o roads.osm`")
        if head.startswith("{"):
            return read_nav2_graph(path)
        if not head.startswith("<"):
            return read_lists(path, near, is_plain)
        # SUMO's tools begin a file with their options, in a comment.
        root = re.search(r"<(graphml|osm|net)[\s>/]", re.sub(r"(?s)<!--.*?(-->|\Z)", "", head))
        if not root:
            raise InputError("the XML is none of: graphml, osm, net (SUMO)")
        if root[1] == "net":
            return read_sumo_network(path, is_plain)
        return read_osm(path) if root[1] == "osm" else read_graphml(path)
