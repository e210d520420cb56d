"""Tells the files that this package wrote in a folder from its user's own.

A folder's manifest lists each file that was written there, with a checksum. Folders from before
there were manifests are recognised by how their files begin.
"""

import hashlib
import json
import os
import re
from pathlib import Path
from typing import NamedTuple

from amod_dispatch.errors import InputError, refuse_if_corrupt
from amod_dispatch.io.files import read_versioned
from amod_dispatch.io.write_files import names_in, write_text

MANIFEST = ".amod-manifest.json"
FORMAT = 1


class Entry(NamedTuple):
    """What a manifest says of one file."""

    kind: str
    """The kind of results that the file is part of, such as a run or a study."""
    sha256: str


Manifest = dict[str, Entry]
"""The entries of a folder's files, by name."""


def checksum(path: Path) -> str | None:
    """A file's SHA-256, or None if it is missing or is not a plain file."""
    if not _is_plain_file(path):
        return None
    digest = hashlib.sha256()
    with path.open("rb") as file:
        while block := file.read(1 << 20):
            digest.update(block)
    return digest.hexdigest()


def write_manifest(folder: Path, manifest: Manifest) -> None:
    files = {name: {"kind": kind, "sha256": sha256} for name, (kind, sha256) in manifest.items()}
    write_text(folder / MANIFEST, json.dumps({"format": FORMAT, "files": files}, indent=2) + "\n")


def read_manifest(folder: Path) -> Manifest:
    """The entries of the files that were written in a folder and are still in it."""
    present, path = names_in(folder), folder / MANIFEST
    if MANIFEST not in present:
        return _recognised(folder)
    try:
        if not _is_plain_file(path):
            raise InputError(f"{path}: not a plain file")
        content = read_versioned(path, "manifest", FORMAT)
        with refuse_if_corrupt(path):
            listed = dict(content["files"]).items()
            return {name: Entry(e["kind"], e["sha256"]) for name, e in listed if name in present}
    except InputError as error:
        raise InputError(f"{error}; move it, or write to another folder") from None


class _Signature(NamedTuple):
    """How to recognise a file in a folder that has no manifest."""

    kind: str
    start: bytes
    """A pattern that matches the file's first bytes."""
    beside: str | None = None
    """A file that must be recognised too, where users may have made a file like this one."""


_ENDS = rb"%b_(lon|x),%b_(lat|y),%b_(lon|x),%b_(lat|y)"
_TRIPS = b"request_id,status,requested_s,pickup_s,arrival_s,handoffs,%b\n" % (
    _ENDS % (b"origin", b"origin", b"destination", b"destination")
)
_LEGS = b"vehicle_id,start_s,end_s,%b,distance_m,request_id\n" % (
    _ENDS % (b"from", b"from", b"to", b"to")
)
_EVENTS = b"time_s,event,vehicle_id,request_id,reason\n"
_RUNS = (
    rb"(scenario,)?policy,[\w,]*seed,requests,completed,mean_wait_s,p95_wait_s,mean_journey_s,"
    rb"empty_share,max_wait_s,handoffs,mean_standing_s,reassignments"
    rb"(,plan_ms_median,plan_ms_p99,wall_s)?\n"
)
# Matplotlib's PNG of 1,534 by 546 pixels.
_PLOT = rb'(?s)\x89PNG.{8}IHDR\0\0\x05\xfe\0\0\x02".*Matplotlib'
_SIGNATURES = {
    "summary.json": _Signature("run", rb'\{\n  "format": 1,\n  "policy": .*\n  "vehicles": \d+,\n'),
    "trips.csv": _Signature("run", _TRIPS, beside="summary.json"),
    "legs.csv": _Signature("run", _LEGS, beside="summary.json"),
    "events.csv": _Signature("run", _EVENTS, beside="summary.json"),
    "details.json": _Signature("run", rb'\{"format":1,"wall_s":[\d.]+,"origin":'),
    "report.html": _Signature("report", rb"(?s)<!DOCTYPE html>\n.* amod_dispatch</title>"),
    "runs.csv": _Signature("study", _RUNS),
    "digests.json": _Signature("study", rb'\{"format":1,"runs":\[(\{"key":|\])'),
    "comparison.png": _Signature("study", _PLOT, beside="runs.csv"),
    "peak.csv": _Signature("paper", _RUNS),
    "day.csv": _Signature("paper", _RUNS),
    "paper.md": _Signature("paper", b"### Figures 1 to 3: total journey time, in hops\n"),
    "paper.png": _Signature("paper", _PLOT, beside="paper.md"),
    "demand.json": _Signature("scenario", rb'\{"format":1,"credit":"'),
}
"""The files of the releases that wrote no manifest. A new file needs no signature."""


def _recognised(folder: Path) -> Manifest:
    def matches(name: str) -> bool:
        _, start, beside = _SIGNATURES[name]
        if not (_is_plain_file(folder / name) and os.access(folder / name, os.R_OK)):
            return False
        with (folder / name).open("rb") as file:
            return bool(re.match(start, file.read(4096))) and (not beside or matches(beside))

    names = filter(matches, _SIGNATURES)
    return {name: Entry(_SIGNATURES[name].kind, checksum(folder / name) or "") for name in names}


def _is_plain_file(path: Path) -> bool:
    return path.is_file() and not path.is_symlink()
