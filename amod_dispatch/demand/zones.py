"""Places trips inside the zones that their file names."""

import math
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Iterable
from functools import reduce
from pathlib import Path
from typing import Any

import numpy as np

from amod_dispatch.arrays import Ints, Points
from amod_dispatch.city.projection import to_scenario_coordinates
from amod_dispatch.city.shapes import Feature, read_features
from amod_dispatch.errors import InputError, located, needs_extra, unknown
from amod_dispatch.io.cells import identifier
from amod_dispatch.io.files import read_json_object
from amod_dispatch.io.read_tables import name_key
from amod_dispatch.settings import Settings

NEW_YORK = Path(__file__).with_name("nyc_zones.json")
_NEW_YORK_COLUMNS = "pulocationid", "pickuplocationid"
_ID_PROPERTIES = (
    *("locationid", "zoneid", "areanumbe", "areanum1", "communityarea", "geoid", "geoid10", "taz"),
    *("id", "zone"),
)
_M_PER_DEGREE = 111_300
_TRIES = 30


class Zones(ABC):
    def __init__(self, ids: Iterable[str]) -> None:
        self._indices = {zone_id: index for index, zone_id in enumerate(ids)}

    @property
    def ids(self) -> list[str]:
        return list(self._indices)

    def index(self, zone_id: str) -> float:
        """The index of the zone with this id, or NaN if there is none."""
        return self._indices.get(identifier(zone_id), math.nan)

    def place(self, zones: Ints, random: np.random.Generator) -> Points:
        """Draws a random point inside each of the zones, which are given by index."""
        points, order = np.empty((len(zones), 2)), np.argsort(zones, kind="stable")
        for same in np.split(order, np.flatnonzero(np.diff(zones[order])) + 1):
            points[same] = self._scatter(int(zones[same[0]]), len(same), random)
        return points

    @abstractmethod
    def _scatter(self, zone: int, count: int, random: np.random.Generator) -> Points: ...


class NewYorkZones(Zones):
    """New York's taxi zones, each approximated by a few discs that lie inside it."""

    def __init__(self) -> None:
        discs = read_json_object(NEW_YORK)["discs"]
        super().__init__(discs)
        self._discs = [np.array(own) for own in discs.values()]

    def _scatter(self, zone: int, count: int, random: np.random.Generator) -> Points:
        discs = self._discs[zone]
        lon, lat, radius_m, _ = random.choice(discs, count, p=discs[:, 3] / discs[:, 3].sum()).T
        reach = radius_m * np.sqrt(random.random(count)) / _M_PER_DEGREE
        angle = random.uniform(0, math.tau, count)
        return np.column_stack(
            [lon + reach * np.cos(angle) / np.cos(np.radians(lat)), lat + reach * np.sin(angle)]
        )


class MappedZones(Zones):
    """Zones whose polygons come from the user's GeoJSON or shapefile."""

    def __init__(self, path: Path, settings: Settings) -> None:
        with needs_extra("geo", "reading zones"):
            import shapely
        features, crs = read_features(path)
        features = [feature for feature in features if feature.kind.endswith("Polygon")]
        rings = [(feature, ring) for feature in features for ring in feature.parts if len(ring) > 3]
        if not rings:
            raise InputError("it has no polygon")
        key = _id_property(features, settings.zone_id)
        in_metres, corners = settings.coordinates == "metres", np.vstack([r for _, r in rings])
        corners = to_scenario_coordinates(corners, crs, settings.crs, in_metres)

        areas: dict[str, list[Any]] = defaultdict(list)
        ends = np.cumsum([len(ring) for _, ring in rings])
        for (feature, _), ring in zip(rings, np.split(corners, ends[:-1]), strict=True):
            zone_id = identifier(feature.properties.get(key))
            areas[zone_id].append(shapely.make_valid(shapely.Polygon(ring)).buffer(0))
        # The same ring twice is one zone listed twice, where a ring inside another is a hole.
        shapes = {
            zone_id: reduce(shapely.symmetric_difference, dict.fromkeys(own))
            for zone_id, own in areas.items()
        }
        self.shapes = {zone_id: shape for zone_id, shape in shapes.items() if shape.area}
        self._parts = [shapely.get_parts(shape) for shape in self.shapes.values()]
        super().__init__(self.shapes)

    def _scatter(self, zone: int, count: int, random: np.random.Generator) -> Points:
        import shapely

        parts = self._parts[zone]
        shapely.prepare(parts)
        areas = shapely.area(parts)
        part = parts[random.choice(len(parts), count, p=areas / areas.sum())]
        points, left = np.empty((count, 2)), np.arange(count)
        for _ in range(_TRIES):
            points[left] = random.uniform(*np.hsplit(shapely.bounds(part[left]), 2))
            left = left[~shapely.contains_xy(part[left], points[left])]
        # A sliver fills too little of its box to be hit by chance.
        points[left] = shapely.get_coordinates(shapely.point_on_surface(part[left]))
        return points


def find_zones(settings: Settings, column: str) -> Zones:
    """The zones that the settings name, or else New York's if `column` is named as in its data."""
    if isinstance(settings.zones, Path):
        with located(settings.zones):
            return MappedZones(settings.zones, settings)
    if not (settings.zones or name_key(column) in _NEW_YORK_COLUMNS):
        raise InputError(
            f"{column} holds zone ids; give the zones with --zones FILE, or --zones nyc for New "
            "York's taxi zones"
        )
    if settings.coordinates == "metres":
        raise InputError(
            "New York's zones are in longitude and latitude; use --coordinates degrees"
        )
    return NewYorkZones()


def _id_property(features: list[Feature], named: str | None) -> str:
    names = {name_key(name): name for feature in features for name in feature.properties}
    for name in [name_key(named)] if named else _ID_PROPERTIES:
        if name in names:
            return names[name]
    if named:
        raise InputError(f"--zone-id: {unknown('property', named, names.values())}")
    raise InputError(f"say with --zone-id which property is the id: {', '.join(names.values())}")
