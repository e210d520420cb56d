"""Reads the nodes, ways and relations of an OpenStreetMap file, be it XML or PBF."""

from collections.abc import Callable, Container
from pathlib import Path
from typing import Any, NamedTuple, Protocol
from xml.etree.ElementTree import Element

from amod_dispatch.arrays import Point
from amod_dispatch.city.roads.tags import Tags
from amod_dispatch.errors import InputError, needs_extra
from amod_dispatch.io.cells import number
from amod_dispatch.io.files import open_text
from amod_dispatch.io.xml_files import xml_elements

MOST_PACKED_BYTES, MOST_XML_BYTES = 150 * 10**6, 2 * 10**9
"""The largest PBF or compressed file that is read, and the largest plain one: a large city's."""
CUT_OUT = "cut out the city first, as with `osmium extract --bbox`"


class Member(NamedTuple):
    """A member of a relation."""

    role: str
    is_way: bool
    id: str


class Reader(Protocol):
    """Whatever takes a map's elements. Every way and relation comes before any node."""

    @property
    def wanted_nodes(self) -> Container[str]: ...

    def add_way(self, way_id: str, nodes: list[str], tags: Tags) -> None: ...

    def add_relation(self, members: list[Member], tags: Tags) -> None: ...

    def add_node(self, node_id: str, point: Point, tags: Tags) -> None: ...


def read_elements(path: Path, reader: Reader) -> None:
    """Reads a file twice, the ways first, since most of its nodes belong to buildings."""
    with open_text(path) as file:
        is_pbf = "OSMHeader" in file.read(40)
    with path.open("rb") as raw:
        is_plain_xml = not is_pbf and b"<" in raw.read(8)
    most_bytes = MOST_XML_BYTES if is_plain_xml else MOST_PACKED_BYTES
    if (size := path.stat().st_size) > most_bytes:
        raise InputError(
            f"at {size / 1e6:,.0f} MB it is over the limit of {most_bytes / 1e6:,.0f} MB; {CUT_OUT}"
        )
    (_read_pbf if is_pbf else _read_xml)(path, reader)


def _read_xml(path: Path, reader: Reader) -> None:
    for element in filter(_exists, xml_elements(path, ("way", "relation"))):
        if element.tag == "way":
            nodes = [node.get("ref", "") for node in element.iter("nd")]
            reader.add_way(element.get("id", ""), nodes, _tags(element))
        else:
            members = [
                Member(member.get("role", ""), member.get("type") == "way", member.get("ref", ""))
                for member in element.iter("member")
            ]
            reader.add_relation(members, _tags(element))
    wanted = reader.wanted_nodes
    for node in xml_elements(path, ("node",)):
        if node.get("id", "") in wanted and "lat" in node.attrib and _exists(node):
            point = number(node.get("lon", "")), number(node.attrib["lat"])
            reader.add_node(node.get("id", ""), point, _tags(node))


def _exists(element: Element) -> bool:
    return element.get("action") != "delete" and element.get("visible") != "false"


def _tags(element: Element) -> Tags:
    return {tag.get("k", ""): tag.get("v", "") for tag in element.iter("tag")}


def _read_pbf(path: Path, reader: Reader) -> None:
    with needs_extra("osm", "reading OpenStreetMap's PBF"):
        import osmium
    # Given a path, osmium would go by the file's name, which may be anything.
    with open_text(path) as file:
        content = file.buffer.read(MOST_PACKED_BYTES + 1)

    def scan(**callbacks: Callable[[Any], None]) -> None:
        try:
            osmium.make_simple_handler(**callbacks).apply_buffer(content, "pbf")
        except (RuntimeError, UnicodeError) as error:
            raise InputError(f"the PBF is damaged or cut short ({error})") from None

    def tags(element: Any) -> Tags:
        return {tag.k: tag.v for tag in element.tags} if len(element.tags) else {}

    def way(way: Any) -> None:
        if "highway" in way.tags and way.visible:
            reader.add_way(str(way.id), [str(node.ref) for node in way.nodes], tags(way))

    def relation(relation: Any) -> None:
        if relation.tags.get("type", "").startswith("restriction") and relation.visible:
            members = [Member(m.role, m.type == "w", str(m.ref)) for m in relation.members]
            reader.add_relation(members, tags(relation))

    def node(node: Any) -> None:
        if (node_id := str(node.id)) in wanted and (place := node.location).valid():
            reader.add_node(node_id, (place.lon, place.lat), tags(node))

    scan(way=way, relation=relation)
    wanted = reader.wanted_nodes
    scan(node=node)
