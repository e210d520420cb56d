"""The files that a scenario names, each read at most once and brought into the map frame."""

from dataclasses import replace
from functools import cached_property
from pathlib import Path

import numpy as np

from amod_dispatch.arrays import Bools, Point, Points, as_points
from amod_dispatch.city.frame import Frame, GeographicFrame
from amod_dispatch.city.projection import to_scenario_coordinates
from amod_dispatch.city.roads.builder import NetworkBuilder
from amod_dispatch.city.roads.file import read_roads
from amod_dispatch.city.roads.travel import RoadTravel
from amod_dispatch.city.site import Site
from amod_dispatch.city.site_files import Places, group_berths, read_outline, read_stops
from amod_dispatch.city.travel import StreetGrid, Travel
from amod_dispatch.demand.even import even_demand
from amod_dispatch.demand.model import DemandModel
from amod_dispatch.demand.model_file import read_model
from amod_dispatch.demand.trip_file import TripFile, read_past_trips, read_trips
from amod_dispatch.demand.trips import Trips
from amod_dispatch.errors import InputError, located
from amod_dispatch.settings import Settings
from amod_dispatch.settings.kinds import DAY_S, Coordinates


class Inputs:
    """A scenario's roads, stops, trips and demand model, each read when it is first wanted."""

    def __init__(self, settings: Settings, replayed: TripFile | None = None) -> None:
        """Checks the settings' positions. `replayed` is the `trips` file, if already read."""
        self._settings = settings
        self._given_file = replayed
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

    @cached_property
    def area(self) -> Coordinates:
        if self._settings.area:
            return self._settings.area
        if self._road_builder and not self._road_builder.is_in_map_frame:
            return bounding_box(self._road_coordinates)
        if self._road_builder and (self._in_metres or self._settings.origin):
            return bounding_box(self.frame.from_map(self._road_builder.coordinates))
        if file := self._trip_file or self._history_file:
            return bounding_box(file.trips.ends)
        raise InputError("the area is unknown: set area, or name a scenario")

    @cached_property
    def frame(self) -> Frame:
        if self._in_metres:
            return Frame()
        longitude, latitude = np.mean(self._settings.origin or self.area, axis=0).tolist()
        return GeographicFrame(longitude, latitude)

    @cached_property
    def travel(self) -> Travel:
        settings, builder = self._settings, self._road_builder
        if not builder:
            return StreetGrid(settings.speed_m_per_s, settings.grid_angle_deg)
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
        return self._trip_file and self._at_kerbs(self._trip_file)

    @cached_property
    def history_trips(self) -> TripFile | None:
        """The `history` file's trips, cut off before the replayed `date` if they include it."""
        file, day = self._history_file, self._settings.date
        if file and file.first_day and day:
            ahead = file.trips.time_s // DAY_S - (day - file.first_day).days
            if ahead[0] == 0:
                raise InputError(f"{file.path}: the history has no day before {day}")
            file = file.without((ahead >= 0) & (0 in ahead))
        return file and self._at_kerbs(file)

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
        return self.frame.to_map(as_points(coordinates))

    def snap_to_kerbs(self, trips: Trips) -> tuple[Trips, Bools]:
        """Moves trips' ends to where riders board, and marks the trips with too long a walk."""
        if not self.site.has_kerbs:
            return trips, np.zeros(len(trips), dtype=bool)
        kerbs = self.site.kerbs(trips.ends)
        walk_m = np.linalg.norm(kerbs - trips.ends, axis=1).reshape(2, -1).max(axis=0)
        return trips.with_ends(kerbs), walk_m > self._settings.max_walk_m

    def _stops_at(self, points: Points) -> Points:
        places = self.travel.stopping_places(points)
        if moved := (places != points).any(axis=1).sum():
            self.notes["Stops"] = f"{moved:,} moved off motorways, ramps and tunnels"
        return places

    def _at_kerbs(self, file: TripFile) -> TripFile:
        trips, is_far = self.snap_to_kerbs(file.trips.in_map(self.frame))
        kerb = "stop" if self.site.boards_at_stops else "road"
        return replace(file, trips=trips).without(is_far, f"no {kerb} within walking distance")

    def _on_map(self, places: Places) -> Points:
        return self.frame.to_map(self._in_scenario_coordinates(places.coordinates, places.crs))

    def _in_scenario_coordinates(self, coordinates: Points, stated: str | None) -> Points:
        return to_scenario_coordinates(coordinates, stated, self._settings.crs, self._in_metres)

    @cached_property
    def _trip_file(self) -> TripFile | None:
        path = self._settings.trips
        return self._given_file or (read_trips(path, self._settings) if path else None)

    @cached_property
    def _history_file(self) -> TripFile | None:
        path = self._settings.history
        return read_past_trips(path, self._settings) if path else None

    @cached_property
    def _road_builder(self) -> NetworkBuilder | None:
        settings, near = self._settings, None
        if not settings.roads:
            return None
        if known := settings.area or settings.origin:
            near = known[0]
        elif file := self._trip_file or self._history_file:
            near = bounding_box(file.trips.ends)[0]
        builder = read_roads(settings.roads, near, self._in_metres)
        if builder.is_in_map_frame and not (self._in_metres or settings.origin):
            raise InputError(
                f"{settings.roads}: it is in map metres; use --coordinates metres, or give the "
                "map's --origin"
            )
        return builder

    @cached_property
    def _road_coordinates(self) -> Points:
        builder = self._road_builder
        assert builder
        with located(self._settings.roads):
            return self._in_scenario_coordinates(builder.coordinates, builder.crs)


def bounding_box(points: Points) -> Coordinates:
    (x0, y0), (x1, y1) = points.min(axis=0).tolist(), points.max(axis=0).tolist()
    return (x0, y0), (x1, y1)
