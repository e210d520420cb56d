"""Turns settings into the parts of a run, reading each file at most once."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

import numpy as np

from amod_dispatch.arrays import Points, as_points
from amod_dispatch.city.frame import Frame, GeographicFrame, PlainFrame
from amod_dispatch.city.regions import lattice
from amod_dispatch.city.site import Site
from amod_dispatch.city.travel import StreetGrid
from amod_dispatch.demand.model import DemandModel
from amod_dispatch.demand.model_file import read_model
from amod_dispatch.demand.trip_file import TripFile, read_trips
from amod_dispatch.demand.trips import History, Trips
from amod_dispatch.errors import InputError
from amod_dispatch.policies.interface import Context, Policy
from amod_dispatch.policies.registry import find_policy
from amod_dispatch.scenario.file import find_scenario, read_scenario
from amod_dispatch.settings import Coordinates, Settings
from amod_dispatch.sim.simulator import Simulator
from amod_dispatch.values import DAY_S

DEFAULT = "downtown"
_SPARE_CAPACITY = 1.5
_USUAL_FLEET = 30


class Scenario:
    def __init__(self, settings: Settings, name: str = "", trips: Trips | None = None) -> None:
        """`trips`, in the map frame, stand in for the demand that the settings describe."""
        self._given_trips = trips
        self.name = name
        self.settings = settings
        self.travel = StreetGrid(settings.speed_m_per_s, settings.grid_angle_deg)
        self._window_s = settings.start or 0, DAY_S if settings.end is None else settings.end
        if self._window_s[0] >= self._window_s[1]:
            times = {"start": "00:00", "end": "24:00"} | settings.plain()
            raise InputError(f"start ({times['start']}) must be before end ({times['end']})")
        if settings.coordinates == "degrees":
            for name in ("origin", "area", "service_area", "stops", "vehicle_starts"):
                if (np.abs(as_points(getattr(settings, name))) > [180, 89]).any():
                    raise InputError(
                        f"{name}: expected longitude and latitude; for x and y, set coordinates "
                        "to metres"
                    )

    @classmethod
    def load(cls, name: str | None, overrides: Mapping[str, Any]) -> "Scenario":
        """A built-in scenario or a file, with parsed `overrides` on top.

        Without a name it is the default scenario, unless the overrides describe a place.
        """
        if not name and not any(overrides.get(key) for key in ("trips", "area", "demand_model")):
            name = DEFAULT
        values = read_scenario(find_scenario(name)) if name else {}
        return cls(Settings(**{**values, **overrides}), name or "")

    def for_dispatcher(self) -> Settings:
        """Settings from which another process makes the same policy, without the trips."""
        return replace(self.settings, trips=None, area=self._area, vehicles=self.fleet_size)

    @cached_property
    def frame(self) -> Frame:
        if self.settings.coordinates == "metres":
            return PlainFrame()
        longitude, latitude = np.mean(self.settings.origin or self._area, axis=0).tolist()
        return GeographicFrame(longitude, latitude)

    @cached_property
    def site(self) -> Site:
        settings = self.settings
        if len(settings.service_area) == 1:
            raise InputError("service_area: expected two opposite corners, or a polygon")
        return Site(self.travel, self._in_map(settings.stops), self._in_map(settings.service_area))

    @cached_property
    def fleet_size(self) -> int:
        settings = self.settings
        if given := settings.vehicles or len(settings.vehicle_starts or settings.vehicle_ids):
            return given
        if not (settings.trips or settings.demand_model):
            return _USUAL_FLEET
        trips = self.trips
        work_s = self.travel.seconds(trips.origin, trips.destination) + 2 * settings.stop_time_s
        hour = np.unique(trips.time_s // 3600, return_inverse=True)[1]
        span_s = float(np.clip(np.ptp(trips.time_s), work_s.mean() + 1, 3600))
        return int(_SPARE_CAPACITY * np.bincount(hour, work_s).max() / span_s) + 1

    @cached_property
    def trips(self) -> Trips:
        """The run's requests, in the map frame."""
        if self._given_trips:
            return self._given_trips
        if self._replayed:
            return self._replayed.trips.in_map(self.frame)
        if not self._model:
            raise InputError("there is no demand to simulate: set trips or demand_model")
        random = np.random.default_rng(self.settings.seed)
        trips = self._model.draw(random, self.settings.demand_scale, *self._window_s)
        if not len(trips):
            raise InputError("the demand model drew no requests between the start and the end")
        return trips

    @property
    def skipped_rows(self) -> Counter[str]:
        return self._replayed.skipped if self._replayed else Counter()

    def make_simulator(self) -> Simulator:
        vehicles, trips = np.arange(self.fleet_size), self.trips
        if len(given := self._in_map(self.settings.vehicle_starts)):
            starts = given[vehicles % len(given)]
        else:
            starts = trips.destination[vehicles * len(trips) // len(vehicles)]
        return Simulator(trips, starts, self.travel, self.settings)

    def make_policy(self) -> Policy:
        return find_policy(self.settings.policy)(self.policy_context())

    def policy_context(self) -> Context:
        """A policy is shown the history or the demand model, and never the run's own trips."""
        settings, history = self.settings, None
        if self._past:
            history = History(self._past.in_map(self.frame), self._past.days)
        elif self._model:
            history = self._model.history(settings.demand_scale)
        places = history.trips.ends if history else lattice(self._in_map(self._area))
        stops = self.site.stops
        return Context(settings, self.fleet_size, self.travel, places, stops, history)

    @cached_property
    def _area(self) -> Coordinates:
        if self.settings.area:
            return self.settings.area
        trips = self._replayed.trips if self._replayed else self._past
        if not trips:
            raise InputError("the area is unknown: set area, or name a scenario")
        return bounding_box(trips.ends)

    @cached_property
    def _replayed(self) -> TripFile | None:
        return self._read(self.settings.trips, *self._window_s)

    @cached_property
    def _past(self) -> Trips | None:
        file = self._read(self.settings.history, 0, DAY_S)
        return file.trips if file else None

    def _read(self, path: Path | None, start_s: int, end_s: int) -> TripFile | None:
        coordinates, date_order = self.settings.coordinates, self.settings.date_order
        return read_trips(path, coordinates, start_s, end_s, date_order) if path else None

    @cached_property
    def _model(self) -> DemandModel | None:
        path = self.settings.demand_model
        return read_model(path, self.frame) if path else None

    def _in_map(self, coordinates: Coordinates) -> Points:
        return self.frame.to_map(as_points(coordinates))


def bounding_box(points: Points) -> Coordinates:
    (x0, y0), (x1, y1) = points.min(axis=0).tolist(), points.max(axis=0).tolist()
    return (x0, y0), (x1, y1)
