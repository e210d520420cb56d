"""Reads XML files of any size, one element at a time."""

from collections.abc import Collection, Iterator
from pathlib import Path
from typing import Any
from xml.etree.ElementTree import Element, ParseError, XMLPullParser

from amod_dispatch.errors import InputError
from amod_dispatch.io.files import open_text

_DEEPEST = 16
_ENTITY = "<!ENTITY"
_BLOCK = 1 << 16
_LONGEST_TAG = 256 * _BLOCK


def xml_elements(
    path: Path, tags: Collection[str], openings: Collection[str] = ()
) -> Iterator[Element]:
    """Reads the outermost XML elements with these `tags`, and only the start tags of `openings`.

    Namespaces are dropped.
    """
    open_elements: list[Element] = []
    wanted: Element | None = None
    for event, element in _events(path):
        if event == "start":
            element.tag = element.tag.rpartition("}")[2]
            open_elements.append(element)
            if len(open_elements) > _DEEPEST:
                raise InputError(f"the XML is nested more than {_DEEPEST} deep")
            if wanted is None and element.tag in tags:
                wanted = element
            elif element.tag in openings:
                yield Element(element.tag, element.attrib)
            continue
        open_elements.pop()
        if wanted is not None and element is wanted:
            yield element
            wanted = None
        if wanted is None and open_elements:
            # The parser builds a tree, which would otherwise grow with the file.
            del open_elements[-1][:]


def _events(path: Path) -> Iterator[Any]:
    parser: Any = XMLPullParser(("start", "end"))
    quiet_blocks = 0
    try:
        with open_text(path) as file:
            block = file.read(_BLOCK).lstrip()
            prologue: str | None = ""
            while block:
                # Entities are declared before the first element, perhaps across two blocks.
                if prologue is not None and _ENTITY in (
                    prologue := prologue[-len(_ENTITY) :] + block
                ):
                    raise InputError("XML entities are not supported")
                # Letters from a legacy code page can only be in names, which are not used.
                parser.feed(block.encode(errors="replace").decode())
                events = list(parser.read_events())
                quiet_blocks = 0 if events else quiet_blocks + 1
                prologue = None if events else prologue
                if quiet_blocks * _BLOCK > _LONGEST_TAG:
                    raise InputError(f"a tag is longer than {_LONGEST_TAG:,} characters")
                yield from events
                block = file.read(_BLOCK)
        parser.close()
        yield from parser.read_events()
    except ParseError as error:
        raise InputError(f"not valid XML ({error})") from None
