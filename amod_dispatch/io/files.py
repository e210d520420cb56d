"""Reads users' text files however they were saved."""

import bz2
import codecs
import gzip
import io
import json
import lzma
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any, TextIO

from amod_dispatch.errors import InputError, located
from amod_dispatch.io.workbooks import ADVICE, is_workbook, open_workbook

_OPENERS: dict[bytes, Any] = {b"\x1f\x8b": gzip.open, b"BZh": bz2.open, b"\xfd7zXZ": lzma.open}
_ZIP, _ZSTANDARD, _OLD_EXCEL = b"PK\x03\x04", b"\x28\xb5\x2f\xfd", b"\xd0\xcf\x11\xe0"
_DAMAGE = EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, UnicodeError

MOST_DOCUMENT_BYTES = 200_000_000
"""The largest file that is read, in a format that must be held in memory whole."""


@contextmanager
def open_text(path: Path) -> Iterator[TextIO]:
    """Opens a file that may be compressed, in UTF-8, UTF-16 or UTF-32, or an Excel workbook.

    Bytes from a legacy code page become lone surrogates. They cannot be mistaken for other
    text, and numbers and times are the same in all such code pages.
    """
    try:
        with ExitStack() as stack:
            stream: Any = stack.enter_context(path.open("rb"))
            head = stream.peek(8)
            if head.startswith(_ZSTANDARD):
                raise InputError(f"{path}: Zstandard cannot be read; gzip, bzip2, xz and zip can")
            if head.startswith(_OLD_EXCEL):
                raise InputError(
                    f"{path}: an Excel workbook that is old (.xls) or has a password cannot be "
                    f"read; {ADVICE}"
                )
            if head.startswith(_ZIP):
                with located(path):
                    archive = _open_archive(stream)
                    if is_workbook(archive):
                        yield stack.enter_context(open_workbook(stream))
                        return
                    stream = stack.enter_context(_only_member(archive))
            for magic, opener in _OPENERS.items():
                if head.startswith(magic):
                    stream = stack.enter_context(opener(stream))
            encoding = _encoding(stream.peek(4)[:4])
            yield io.TextIOWrapper(stream, encoding, errors="surrogateescape", newline="")
    except (*_DAMAGE, OSError) as error:
        cause = getattr(error, "strerror", None) or f"the file is damaged or cut short ({error})"
        raise InputError(f"{path}: {cause}") from None


def _open_archive(stream: Any) -> zipfile.ZipFile:
    try:
        return zipfile.ZipFile(stream)
    except NotImplementedError as error:
        raise InputError(f"the archive cannot be read ({error})") from None


def _only_member(archive: zipfile.ZipFile) -> Any:
    names = [n for n in archive.namelist() if not (n.endswith("/") or n.startswith("__MACOSX"))]
    if len(names) != 1:
        raise InputError(f"the archive holds {len(names)} files; unpack the one to use")
    try:
        return archive.open(names[0])
    except RuntimeError as error:
        raise InputError(f"the archive cannot be read ({error})") from None


def _encoding(head: bytes) -> str:
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if head.startswith(b"\0\0"):
        return "latin-1"
    if head[1::2] == b"\0\0":
        return "utf-16-le"
    if head[0::2] == b"\0\0":
        return "utf-16-be"
    return "utf-8-sig"


def read_text(path: Path, most_characters: int) -> str:
    with open_text(path) as file:
        text = file.read(most_characters + 1)
    if len(text) > most_characters:
        raise InputError(f"{path}: longer than the limit of {most_characters:,} characters")
    return text


def read_json_object(path: Path) -> dict[str, Any]:
    text = read_text(path, MOST_DOCUMENT_BYTES)
    try:
        content = json.loads(text)
    except json.JSONDecodeError as error:
        raise InputError(f"{path}, line {error.lineno}: not valid JSON ({error.msg})") from None
    except (RecursionError, ValueError):
        raise InputError(
            f"{path}: the JSON is nested too deeply, or a number is too long"
        ) from None
    if not isinstance(content, dict):
        raise InputError(f"{path}: expected a JSON object")
    return content


def read_versioned(path: Path, kind: str, version: int) -> dict[str, Any]:
    """Reads a JSON file that this package wrote, and refuses one of another `format` number."""
    content = read_json_object(path)
    if (found := content.get("format")) != version:
        raise InputError(f"{path}: this version reads {kind} format {version}, not {found!r:.60}")
    return content
