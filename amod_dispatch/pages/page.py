"""Puts a page's markup, styles, scripts and data into one file that needs no network."""

import base64
import gzip
import hashlib
import html
import re
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from amod_dispatch.drawing import palette
from amod_dispatch.io.json_arrays import to_json
from amod_dispatch.io.terminal import named_lines

REPORT = "report.html"
_ASSETS = Path(__file__).parent / "assets"
_IMPORT = re.compile(r'^import \{[^}]*\} from "\./(.+)";\n', re.MULTILINE)
_NO_CHARTS = "It has no charts, since plotly.js is missing. For them: pip install -U plotly"
_PALETTE = {
    "activities": [{"label": text, "colour": code} for text, code in palette.ACTIVITIES.values()],
    "rider": palette.RIDER,
    "handoff": palette.HANDOFF,
    "border": palette.BORDER,
    "street": palette.STREET,
    "series": palette.SERIES,
}


def render(name: str, title: str, data: dict[str, Any], charts: bool = True) -> str:
    """Renders the HTML page that is made of assets/`name`.html and .js, with `data` inside it.

    Users' text is only ever in `data`, which travels as base64 and is shown as text nodes.
    """
    script = f'"use strict";\nconst PALETTE = {to_json(_PALETTE)};\n{_bundle(f"{name}.js", set())}'
    library, library_hash = _plotly() if charts else ("", "")
    policy = (
        f"default-src 'none'; script-src {_hash(script.encode())} {library_hash}; "
        "style-src 'unsafe-inline'; img-src data: blob:; connect-src 'self'"
    )
    parts = {
        "policy": policy,
        "title": html.escape(title.encode(errors="replace").decode()),
        "style": _asset("page.css") + _asset("map.css"),
        "body": _asset(f"{name}.html"),
        "data": _packed(to_json(data).encode()),
        "library": library,
        "script": script,
    }
    return re.sub(r"\{\{(\w+)\}\}", lambda match: parts[match[1]], _asset("page.html"))


def describe_report(path: Path) -> str:
    """Tells a terminal's user where a report is, and if it lacks its charts."""
    return named_lines({"Report": path} | ({} if _plotly()[0] else {"": _NO_CHARTS}))


def _asset(name: str) -> str:
    return (_ASSETS / name).read_text(encoding="utf-8")


def _bundle(name: str, seen: set[str]) -> str:
    """Joins a script to those that it imports. They share one scope, so their names must differ."""
    if name in seen:
        return ""
    seen.add(name)
    source = _asset(name)
    before = "".join(_bundle(imported, seen) for imported in _IMPORT.findall(source))
    return before + re.sub("^export ", "", _IMPORT.sub("", source), flags=re.MULTILINE)


@cache
def _plotly() -> tuple[str, str]:
    """The packed plotly.js and its hash, from plotly's package. Debian's package lacks the file."""
    spec = find_spec("plotly")
    path = Path(spec.origin).parent / "package_data/plotly.min.js" if spec and spec.origin else None
    if not (path and path.is_file()):
        return "", ""
    source = path.read_bytes()
    return _packed(source), _hash(source)


def _packed(content: bytes) -> str:
    return base64.b64encode(gzip.compress(content, compresslevel=4, mtime=0)).decode()


def _hash(script: bytes) -> str:
    return f"'sha256-{base64.b64encode(hashlib.sha256(script).digest()).decode()}'"
