"""The files that a scenario names, each read at most once and brought into the map frame."""

import warnings
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from amod_dispatch.arrays import Floats, Point, Points, as_points
from amod_dispatch.city.frame import Frame, GeographicFrame
from amod_dispatch.city.globe import looks_swapped, middle_of, position_text, unwrapped, wrapped
from amod_dispatch.city.projection import to_scenario_coordinates
from amod_dispatch.city.site import Site
from amod_dispatch.city.site_files import Places, group_berths, read_outline, read_stops
from amod_dispatch.city.travel import StreetGrid, Travel
from amod_dispatch.demand.even import even_demand
from amod_dispatch.demand.model import DemandModel
from amod_dispatch.demand.model_file import read_model
from amod_dispatch.demand.trip_files.notes import describe
from amod_dispatch.demand.trip_files.read import read_past_trips, read_trips
from amod_dispatch.demand.trip_files.timestamps import EPOCH
from amod_dispatch.demand.trip_files.trip_file import TripFile
from amod_dispatch.demand.trips import Trips
from amod_dispatch.errors import InputError, InputWarning, located
from amod_dispatch.settings import Settings
from amod_dispatch.settings.kinds import DAY_S, Coordinates

# Roads are imported only when there are some, as a live node compiles every loop that it imports.
if TYPE_CHECKING:
    from amod_dispatch.city.roads.builder import NetworkBuilder

_CITY_M = 100_000


class Inputs:
    """A scenario's roads, stops, trips and demand model, each read when it is first wanted."""

    def __init__(self, settings: Settings, is_for_fitting: bool = False) -> None:
        """Checks the settings' positions. To fit, `trips` are read with durations, on all days."""
        self._settings = settings
        self._is_for_fitting = is_for_fitting
        self._roads: NetworkBuilder | None = None
        self._in_metres = settings.coordinates == "metres"
        self.notes: dict[str, str] = {}
        """Notes for the user on how the files were read, by heading."""
        for name in ("origin", "area", "service_area", "stops", "vehicle_starts"):
            value = getattr(settings, name)
            if self._in_metres or isinstance(value, Path):
                continue
            if (np.abs(as_points(value)) > [180, 89]).any():
                raise InputError(
                    f"{name}: expected longitude and latitude; for x and y, set coordinates to "
                    "metres"
                )
            if name in ("origin", "area") and value and looks_swapped(np.array(value[0])):
                place = position_text(np.array(value[0]))
                _warn(
                    f"{name}: longitude and latitude look swapped, as few people live near {place}"
                )

    @cached_property
    def area(self) -> Coordinates:
        if self._settings.area:
            return self._settings.area
        if self._road_builder and not self._road_builder.is_in_map_frame:
            return self._box(self._road_coordinates)
        if self._road_builder and (self._in_metres or self._settings.origin):
            return self._box(self.frame.from_map(self._road_builder.coordinates))
        if file := self._trip_file or self._history_file:
            return self._box(file.trips.ends)
        raise InputError("the area is unknown: set area, or name a scenario")

    @cached_property
    def frame(self) -> Frame:
        if self._in_metres:
            return Frame()
        longitude, latitude = middle_of(as_points(self._settings.origin or self.area)).tolist()
        return GeographicFrame(longitude, latitude)

    @cached_property
    def travel(self) -> Travel:
        settings, builder = self._settings, self._road_builder
        if not builder:
            return StreetGrid(settings.speed_m_per_s, settings.grid_angle_deg)
        from amod_dispatch.city.roads.travel import RoadTravel

        with located(settings.roads):
            position = builder.coordinates
            if not builder.is_in_map_frame:
                position = self.frame.to_map(self._road_coordinates)
            network = builder.network(position, settings.speed_m_per_s)
        self.notes["Roads"] = "; ".join(
            [
                f"{len(network.position):,} nodes and {network.edge_count:,} edges",
                f"{network.nodes_left_out:,} nodes left out, as unreachable or dead ends",
                *builder.assumptions,
            ]
        )
        return RoadTravel(network, settings.speed_m_per_s)

    @cached_property
    def site(self) -> Site:
        settings, headings_rad = self._settings, {}
        berths: dict[Point, tuple[Point, ...]] = {}
        if isinstance(settings.stops, Path):
            with located(settings.stops):
                places = self._stops_at(self._on_map(listed := read_stops(settings.stops)))
                stops, berths = group_berths(places, listed.berth_of, settings.max_walk_m)
            for (x, y), heading_rad in zip(places.tolist(), listed.heading_rad, strict=True):
                if not np.isnan(heading_rad):
                    headings_rad[x, y] = float(heading_rad)
        else:
            stops = self._stops_at(self.in_map(settings.stops))
        if isinstance(settings.service_area, Path):
            with located(settings.service_area):
                outline = self._on_map(read_outline(settings.service_area))
        else:
            outline = self.in_map(settings.service_area)
        if len(outline) == 1:
            raise InputError("service_area: expected two opposite corners, or a polygon")
        if settings.stops_for == "pickups" and not len(stops):
            raise InputError("stops_for is pickups, but no stops are set")
        return Site(self.travel, stops, outline, headings_rad, settings.stops_for, berths)

    @cached_property
    def replayed(self) -> TripFile | None:
        return self._trip_file and self._at_kerbs(self._trip_file, "Trips")

    @cached_property
    def history_trips(self) -> TripFile | None:
        """The `history` file's trips, cut off before the replayed `date` if they include it."""
        file, day = self._history_file, self._settings.date
        if file and file.first_day and day:
            ahead = file.columns["local_s"] // DAY_S - (day - EPOCH).days
            if ahead[0] == 0:
                raise InputError(f"{file.path}: the history has no day before {day}")
            file = file.only((ahead < 0) | (0 not in ahead))
        return file and self._at_kerbs(file, "History")

    @cached_property
    def model(self) -> DemandModel | None:
        settings = self._settings
        if settings.demand_model:
            return read_model(settings.demand_model, self.frame)
        if not settings.requests_per_h:
            return None
        if not settings.roads:
            raise InputError("requests_per_h is set, but there are no roads to spread them over")
        return even_demand(self.travel.kerbs, settings.requests_per_h, settings.max_walk_m)

    def in_map(self, coordinates: Coordinates) -> Points:
        return self._to_map(as_points(coordinates))

    def snap_to_kerbs(self, trips: Trips) -> tuple[Trips, Floats]:
        """Moves trips' ends to where riders board, and gives each trip's longer walk in metres."""
        if not self.site.has_kerbs:
            return trips, np.zeros(len(trips))
        kerbs = self.site.kerbs(trips.ends)
        walk_m = np.linalg.norm(kerbs - trips.ends, axis=1).reshape(2, -1).max(axis=0)
        return trips.with_ends(kerbs), walk_m

    def road_crs(self) -> str | None:
        """The projection that the road file states, if any."""
        return self._read_roads().crs

    def road_nodes(self) -> dict[str, Point]:
        """The position of each node, by its id in the road file, in the scenario's coordinates."""
        builder = self._read_roads()
        is_local = builder.is_in_map_frame
        points = self.frame.from_map(builder.coordinates) if is_local else self._road_coordinates
        nodes = zip(builder.node_ids, points.tolist(), strict=True)
        return {node: (x, y) for node, (x, y) in nodes if isinstance(node, str)}

    def _stops_at(self, points: Points) -> Points:
        places = self.travel.stopping_places(points)
        if moved := (places != points).any(axis=1).sum():
            self.notes["Stops"] = f"{moved:,} moved off motorways, ramps and tunnels"
        return places

    def _at_kerbs(self, file: TripFile, heading: str) -> TripFile:
        """Brings a file's trips into the map frame, and tells the user how it was read."""
        trips, walk_m = self.snap_to_kerbs(file.trips.in_map(self.frame))
        kerb = "stop" if self.site.boards_at_stops else "road"
        placed = file.with_ends(trips.ends).skip(
            walk_m > self._settings.max_walk_m,
            f"no {kerb} within walking distance",
            lambda row: f"{file.ends_text(row)}, with a walk of {walk_m[row]:,.0f} m (--max-walk)",
        )
        for warning in placed.warnings:
            _warn(f"{file.path}: {warning}")
        self.notes[heading] = "\n".join(describe(placed, self.frame))
        return placed

    def _box(self, points: Points) -> Coordinates:
        """The opposite corners of the box around some of the scenario's coordinates."""
        together = points if self._in_metres else unwrapped(points)
        corners = np.array([together.min(axis=0), together.max(axis=0)])
        (x0, y0), (x1, y1) = (corners if self._in_metres else wrapped(corners)).tolist()
        return (x0, y0), (x1, y1)

    def _on_map(self, places: Places) -> Points:
        return self._to_map(self._in_scenario_coordinates(places.coordinates, places.crs))

    def _to_map(self, coordinates: Points) -> Points:
        """Converts to the map frame, and refuses a position that is there only if swapped."""
        points = self.frame.to_map(coordinates)
        if not self._in_metres:
            away_m, swapped_m = np.linalg.norm(
                [points, self.frame.to_map(coordinates[:, ::-1])], axis=2
            )
            for x, y in coordinates[(swapped_m < _CITY_M) & (away_m > 2 * _CITY_M)][:1]:
                raise InputError(
                    f"{x:.8g},{y:.8g} is far from the area, and looks swapped; put longitude first"
                )
        return points

    def _in_scenario_coordinates(self, coordinates: Points, stated: str | None) -> Points:
        return to_scenario_coordinates(coordinates, stated, self._settings.crs, self._in_metres)

    @cached_property
    def _trip_file(self) -> TripFile | None:
        settings, timed = self._settings, self._is_for_fitting
        if not settings.trips:
            return None
        read = read_past_trips if timed and not settings.date else read_trips
        return read(settings.trips, settings, self if settings.roads else None, timed)

    @cached_property
    def _history_file(self) -> TripFile | None:
        settings = self._settings
        if not settings.history:
            return None
        return read_past_trips(settings.history, settings, self if settings.roads else None)

    @cached_property
    def _road_builder(self) -> "NetworkBuilder | None":
        settings = self._settings
        if not settings.roads:
            return None
        if settings.area or settings.origin or not (file := self._trip_file or self._history_file):
            return self._read_roads()
        return self._read_roads(near=self._box(file.trips.ends)[0])

    def _read_roads(self, near: Point | None = None) -> "NetworkBuilder":
        """Reads the roads once. Trips tell which of their axes is which, unless trips need them."""
        from amod_dispatch.city.roads.file import read_roads

        settings = self._settings
        if self._roads is None:
            assert settings.roads
            near = next(iter(settings.area or settings.origin), near)
            self._roads = read_roads(settings.roads, near, self._in_metres)
        if self._roads.is_in_map_frame and not (self._in_metres or settings.origin):
            raise InputError(
                f"{settings.roads}: it is in map metres; use --coordinates metres, or give the "
                "map's --origin"
            )
        return self._roads

    @cached_property
    def _road_coordinates(self) -> Points:
        builder = self._read_roads()
        with located(self._settings.roads):
            return self._in_scenario_coordinates(builder.coordinates, builder.crs)


def _warn(message: str) -> None:
    warnings.warn(message, InputWarning, stacklevel=2)
