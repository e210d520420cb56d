"""Reads users' text files however they were saved, and writes files whole or not at all."""

import codecs
import gzip
import io
import json
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from datetime import datetime
from pathlib import Path
from tempfile import mkdtemp
from typing import Any, TextIO

from amod_dispatch.errors import InputError

_RUNS = Path("runs")
_GZIP_MAGIC = b"\x1f\x8b"


@contextmanager
def open_text(path: Path) -> Iterator[TextIO]:
    """Opens a file that may be gzipped, in UTF-8, UTF-16 or UTF-32.

    Bytes from a legacy code page become lone surrogates. They cannot be mistaken for other
    text, and numbers and times are the same in all such code pages.
    """
    try:
        with ExitStack() as stack:
            stream: Any = stack.enter_context(path.open("rb"))
            if stream.peek(2).startswith(_GZIP_MAGIC):
                stream = stack.enter_context(gzip.open(stream))
            encoding = _encoding(stream.peek(4)[:4])
            yield io.TextIOWrapper(stream, encoding, errors="surrogateescape", newline="")
    except (EOFError, zlib.error, gzip.BadGzipFile, UnicodeError) as error:
        raise InputError(f"{path}: the file is damaged or cut short ({error})") from None
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None


def _encoding(head: bytes) -> str:
    if head.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    if head[1::2] == b"\0\0":
        return "utf-16-le"
    if head[0::2] == b"\0\0":
        return "utf-16-be"
    return "utf-8-sig"


def read_json_object(path: Path) -> dict[str, Any]:
    with open_text(path) as file:
        text = file.read()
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


def make_folder(path: Path) -> None:
    """Makes sure that `path` can be written to, before the work that will fill it."""
    try:
        path.mkdir(parents=True, exist_ok=True)
        probe = path / ".partial"
        probe.touch()
        probe.unlink()
    except OSError as error:
        raise InputError(f"{path}: cannot write to this folder ({error.strerror})") from None


def results_folder(named: Path | None) -> Path:
    """The named folder, or else a new one under `runs`."""
    make_folder(named or _RUNS)
    return named or _RUNS / Path(mkdtemp(prefix=f"{datetime.now():%Y%m%d-%H%M%S}-", dir=_RUNS)).name


@contextmanager
def replace_text(path: Path) -> Iterator[TextIO]:
    """Writes beside `path` and renames, so that a failure leaves the old file as it was."""
    partial = path.with_name(f".{path.name}.partial")
    try:
        with partial.open("w", encoding="utf-8", newline="") as file:
            yield file
        partial.replace(path)
    finally:
        partial.unlink(missing_ok=True)
