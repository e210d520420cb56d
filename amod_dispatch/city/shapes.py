"""Reads points, lines and polygons from GeoJSON or a shapefile."""

import struct
import warnings
import zipfile
import zlib
from io import BytesIO
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from amod_dispatch.arrays import Points
from amod_dispatch.errors import InputError, needs_extra
from amod_dispatch.io.files import MOST_DOCUMENT_BYTES, read_json_object

_SHAPEFILE_SUFFIXES = ".shp", ".shx", ".dbf", ".prj"
_DAMAGE = struct.error, ArithmeticError, LookupError, ValueError, MemoryError
_NESTING = {
    "Point": 0,
    "MultiPoint": 1,
    "LineString": 1,
    "MultiLineString": 2,
    "Polygon": 2,
    "MultiPolygon": 3,
}


class Feature(NamedTuple):
    """One shape of a GeoJSON file or a shapefile. `kind` is its GeoJSON type, such as Polygon."""

    kind: str
    parts: list[Points]
    """The shape's lines or rings. A polygon covers what is inside an odd number of its rings."""
    properties: dict[str, Any]
    """The shape's attributes, by their names in lower case."""


def read_features(path: Path) -> tuple[list[Feature], str | None]:
    """Reads a file's features that have a geometry, and the projection that it states."""
    files = _shapefile_parts(path)
    content, crs = _read_shapefile(files) if files else (read_json_object(path), None)
    try:
        if content.get("crs"):
            crs = str(content["crs"]["properties"]["name"])
        bare = content if content["type"] == "Feature" else {"geometry": content}
        listed = content.get("features", [bare])
        return [_feature(feature) for feature in listed if feature["geometry"]], crs
    except (AttributeError, IndexError, KeyError, TypeError, ValueError, OverflowError):
        raise InputError("expected GeoJSON points, lines or polygons, or a shapefile") from None


def is_shape_file(path: Path) -> bool:
    suffixes = {suffix.lower() for suffix in path.suffixes}
    return bool(suffixes & {".json", ".geojson", ".zip", *_SHAPEFILE_SUFFIXES})


def _feature(feature: dict[str, Any]) -> Feature:
    kind, lines = feature["geometry"]["type"], [[feature["geometry"].get("coordinates", [])]]
    for _ in range(_NESTING[kind]):
        lines = [line for group in lines for line in group]
    parts = [np.array([point[:2] for point in line], dtype=float) for line in lines if line]
    if not all(part.shape[1:] == (2,) and np.isfinite(part).all() for part in parts):
        raise ValueError
    properties = {"id": feature["id"]} if "id" in feature else {}
    properties |= {name.lower(): value for name, value in (feature.get("properties") or {}).items()}
    return Feature(kind, parts, properties)


def _shapefile_parts(path: Path) -> dict[str, bytes]:
    """Reads a shapefile's parts by suffix, from beside `path` or from a zip. Empty otherwise."""

    def check(size: int) -> bool:
        if size > MOST_DOCUMENT_BYTES:
            raise InputError(f"larger than the limit of {MOST_DOCUMENT_BYTES:,} bytes")
        return True

    try:
        if path.suffix.lower() in _SHAPEFILE_SUFFIXES:
            path.stat()
            return {
                file.suffix.lower(): file.read_bytes()
                for file in shapefile_at(path)
                if check(file.stat().st_size)
            }
        if not zipfile.is_zipfile(path):
            return {}
        with zipfile.ZipFile(path) as archive:
            members = [
                member
                for member in archive.infolist()
                if member.filename.lower().endswith(_SHAPEFILE_SUFFIXES)
                if not member.filename.startswith("__MACOSX") and check(member.file_size)
            ]
            if len({Path(member.filename).stem for member in members}) > 1:
                raise InputError("the archive holds several shapefiles; unpack the one to use")
            return {member.filename[-4:].lower(): archive.read(member) for member in members}
    except OSError as error:
        raise InputError(error.strerror) from None
    except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, UnicodeError) as error:
        raise InputError(f"the archive cannot be read ({error})") from None


def shapefile_at(path: Path) -> list[Path]:
    """The paths of all of a shapefile's parts, or nothing if `path` is not one of them."""
    if path.suffix.lower() not in _SHAPEFILE_SUFFIXES:
        return []
    parts = (file for file in path.parent.iterdir() if file.suffix.lower() in _SHAPEFILE_SUFFIXES)
    return sorted(file for file in parts if file.stem == path.stem)


def _read_shapefile(files: dict[str, bytes]) -> tuple[dict[str, Any], str | None]:
    with needs_extra("geo", "reading a shapefile"):
        import shapefile
    if missing := [suffix for suffix in (".shp", ".dbf") if suffix not in files]:
        raise InputError(f"the shapefile's {missing[0]} part is missing")
    shp, dbf = BytesIO(files[".shp"]), BytesIO(files[".dbf"])
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            content = shapefile.Reader(shp=shp, dbf=dbf, encodingErrors="replace").__geo_interface__
    except (shapefile.ShapefileException, *_DAMAGE):
        raise InputError("the shapefile is damaged or cut short") from None
    return content, files.get(".prj", b"").decode("utf-8-sig", errors="replace").strip() or None
