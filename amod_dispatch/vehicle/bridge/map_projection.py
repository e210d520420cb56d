"""The projection of a stack's map: an MGRS square, Autoware's file, or anything PROJ knows."""

import math
import re
from pathlib import Path

from amod_dispatch.arrays import Point
from amod_dispatch.city.projection import DEGREES
from amod_dispatch.errors import InputError, located, needs_extra, unknown
from amod_dispatch.io.yaml_files import entries, read_entries
from amod_dispatch.settings.kinds import Number

_SQUARE_M = 100_000
_BANDS = "CDEFGHJKLMNPQRSTUVWX"
"""The letters of MGRS's latitude bands, which are 8 degrees each from 80 south."""
_COLUMNS = "STUVWXYZ", "ABCDEFGH", "JKLMNPQR"
"""The letters of an MGRS zone's columns, by the zone's number modulo three."""
_ROWS = "ABCDEFGHJKLMNPQRSTUV"
_MGRS = re.compile(r"(\d{1,2}) ?([A-Z]) ?([A-Z])([A-Z])", re.IGNORECASE | re.ASCII)
_PROJECTORS = "MGRS", "LocalCartesianUTM", "LocalCartesian", "TransverseMercator"
_UTM_SCALE = 0.9996


class Projection:
    """Converts between a map's metres and longitude and latitude."""

    def __init__(self, crs: str) -> None:
        with needs_extra("geo", "a map's projection"):
            import pyproj
        try:
            axes = pyproj.CRS(crs).axis_info
            self._transformer = pyproj.Transformer.from_crs(DEGREES, crs, always_xy=True)
        except (pyproj.exceptions.ProjError, ValueError):
            raise InputError(
                f"{crs!r:.60} is not an MGRS square such as 54SUE, a .yaml file, or a projection "
                "such as EPSG:32654"
            ) from None
        if not axes or axes[0].unit_name != "metre":
            raise InputError(f"{crs!r:.60} is not in metres")
        self.zero: Point = (0.0, 0.0)
        """Where the map's 0, 0 is in the projection's own coordinates."""

    def from_degrees(self, place: Point) -> Point:
        x, y = self._transformer.transform(*place)
        return x - self.zero[0], y - self.zero[1]

    def to_degrees(self, point: Point) -> Point:
        x, y = point[0] + self.zero[0], point[1] + self.zero[1]
        return self._transformer.transform(x, y, direction="INVERSE")


def load_projection(text: str) -> Projection:
    if text.lower().endswith((".yaml", ".yml")):
        with located(path := Path(text).expanduser()):
            return _read_projector_info(path)
    return _mgrs_square(text) if _MGRS.fullmatch(text) else Projection(text)


def _mgrs_square(name: str) -> Projection:
    """The projection of an MGRS square: UTM, counted from the square's south-west corner."""
    parts = _MGRS.fullmatch(name.upper())
    digits, band, column, row = parts.groups() if parts else ("0", "", "", "")
    zone = int(digits)
    if not (1 <= zone <= 60 and band in _BANDS and column in _COLUMNS[zone % 3] and row in _ROWS):
        raise InputError(f"{name!r:.60} is not an MGRS square such as 54SUE")
    middle_deg = -76 + 8 * _BANDS.index(band)
    projection = _utm(zone, middle_deg)
    _, middle_m = projection.from_degrees((6 * zone - 183, middle_deg))
    # The rows' letters start five on in even zones, and repeat, so the band says which is meant.
    north_m = (_ROWS.index(row) - (0 if zone % 2 else 5)) * _SQUARE_M
    cycle_m = len(_ROWS) * _SQUARE_M
    north_m += round((middle_m - north_m) / cycle_m) * cycle_m
    projection.zero = (_COLUMNS[zone % 3].index(column) + 1) * _SQUARE_M, north_m
    return projection


def _read_projector_info(path: Path) -> Projection:
    """Reads Autoware's map_projector_info.yaml."""
    top = {entry.name: entry for entry in read_entries(path, "map", 1, deepest=2)}
    if "map_origin" in top:
        top |= {entry.name: entry for entry in entries(path, top["map_origin"].node)}

    def text(name: str) -> str:
        if name not in top:
            raise InputError(f"it has no {name}")
        return str(top[name].value)

    def number(name: str, kind: Number) -> float:
        given = text(name)
        try:
            return kind.parse(given)
        except ValueError:
            raise InputError(f"{top[name].place}: {name} must be {kind.expected}") from None

    projector = text("projector_type")
    if projector.lower() == "local":
        raise InputError("a Local map has no place on Earth; use stack_origin and stack_yaw_deg")
    if projector not in _PROJECTORS:
        raise InputError(unknown("projector_type", projector, _PROJECTORS))
    if projector == "MGRS":
        return _mgrs_square(text("mgrs_grid"))
    longitude = number("longitude", Number(-180, 180))
    latitude = number("latitude", Number(-80, 84))
    if projector == "LocalCartesianUTM":
        projection = _utm(_utm_zone(longitude, latitude), latitude)
        projection.zero = projection.from_degrees((longitude, latitude))
        return projection
    centre = f"+lon_0={longitude} +lat_0={latitude} +datum=WGS84"
    if projector == "LocalCartesian":
        return Projection(f"+proj=ortho {centre}")
    scale = number("scale_factor", Number(0.5, 2)) if "scale_factor" in top else _UTM_SCALE
    return Projection(f"+proj=tmerc +k={scale} {centre}")


def _utm(zone: int, latitude: float) -> Projection:
    return Projection(f"EPSG:{(32600 if latitude >= 0 else 32700) + zone}")


def _utm_zone(longitude: float, latitude: float) -> int:
    """The UTM zone of a place, which is irregular in western Norway and in Svalbard."""
    if 56 <= latitude < 64 and 3 <= longitude < 12:
        return 32
    if latitude >= 72 and 0 <= longitude < 42:
        return 31 + 2 * math.floor((longitude + 3) / 12)
    return math.floor((longitude + 180) / 6) % 60 + 1
