"""Turns settings into the parts of a run."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np

from amod_dispatch.arrays import Points
from amod_dispatch.city.frame import Frame
from amod_dispatch.city.regions import lattice
from amod_dispatch.city.site import Site
from amod_dispatch.city.travel import Travel
from amod_dispatch.demand.model import DemandModel
from amod_dispatch.demand.trips import History, Trips, is_weekend
from amod_dispatch.errors import InputError
from amod_dispatch.policies.interface import Context, Policy
from amod_dispatch.policies.registry import find_policy
from amod_dispatch.scenario.file import find_scenario, read_scenario
from amod_dispatch.scenario.inputs import Inputs
from amod_dispatch.settings import Settings
from amod_dispatch.settings.kinds import DAY_S, WEEKDAYS

DEFAULT = "downtown"
_DESCRIBE_A_PLACE = "trips", "area", "demand_model", "roads"
_SPARE_CAPACITY = 1.5
_USUAL_FLEET = 30


class Scenario:
    """All that a run starts from. Any `trips`, in the map frame, replace the settings' demand."""

    def __init__(self, settings: Settings, name: str = "", trips: Trips | None = None) -> None:
        self._given_trips = trips
        self.name = name
        self.settings = settings
        if settings.window_s[0] == settings.window_s[1] or settings.window_s[0] == DAY_S:
            raise _start_is_not_before_end(settings)
        self.inputs = Inputs(settings)

    @classmethod
    def load(cls, name: str | None, overrides: Mapping[str, Any]) -> "Scenario":
        """Loads a built-in scenario or a file, with parsed `overrides` on top.

        Without a name it is the default scenario, unless the overrides describe a place.
        """
        if not name and not any(overrides.get(key) for key in _DESCRIBE_A_PLACE):
            name = DEFAULT
        values = read_scenario(find_scenario(name)) if name else {}
        settings = Settings(**{**values, **overrides})
        # A start that is later than the scenario's own end is a slip, not a run through the night.
        is_slip = len(overrides.keys() & {"start", "end"}) == 1 and not _is_overnight(values)
        if is_slip and _is_overnight({**values, **overrides}):
            raise _start_is_not_before_end(settings)
        scenario = cls(settings, name or "")
        if not (settings.roads or "grid_angle_deg" in {*values, *overrides}):
            scenario.inputs.notes["Streets"] = (
                f"a grid, assumed to be turned {settings.grid_angle_deg:g} degrees like "
                "Manhattan's; give --roads or --grid-angle, or let amod fit find it"
            )
        return scenario

    def for_dispatcher(self) -> Settings:
        """Settings from which another process makes the same policy, without the trips."""
        return replace(
            self.settings,
            trips=None,
            area=self.inputs.area,
            vehicles=self.fleet_size,
            weekday=None if self._weekday is None else WEEKDAYS[self._weekday],
        )

    @property
    def frame(self) -> Frame:
        return self.inputs.frame

    @property
    def travel(self) -> Travel:
        return self.inputs.travel

    @property
    def site(self) -> Site:
        return self.inputs.site

    @cached_property
    def fleet_size(self) -> int:
        settings = self.settings
        if given := settings.vehicles or len(settings.vehicle_starts or settings.vehicle_ids):
            return given
        if not (settings.trips or settings.demand_model or settings.requests_per_h):
            return _USUAL_FLEET
        return enough_vehicles(self.trips, self.travel, settings)

    @cached_property
    def trips(self) -> Trips:
        """The run's requests, in the map frame."""
        inputs = self.inputs
        if self._given_trips:
            return self._given_trips
        if inputs.replayed:
            return inputs.replayed.trips
        if not inputs.model:
            raise InputError(
                "there is no demand to simulate: set trips, demand_model or requests_per_h"
            )
        return self._walkable(self._draw(inputs.model))

    @property
    def skipped_rows(self) -> Counter[str]:
        return self.inputs.replayed.skipped if self.inputs.replayed else Counter()

    def is_weekend(self, simulated_s: float) -> bool | None:
        """Whether a simulated time falls on a weekend, or None if the weekday is not known."""
        weekday = self._weekday
        return None if weekday is None else bool(is_weekend(weekday + int(simulated_s // DAY_S)))

    @property
    def starts(self) -> Points:
        """The position at which each simulated vehicle starts."""
        vehicles, trips = np.arange(self.fleet_size), self.trips
        if len(given := self.inputs.in_map(self.settings.vehicle_starts)):
            return self.travel.stopping_places(given)[vehicles % len(given)]
        return trips.destination[vehicles * len(trips) // len(vehicles)]

    def make_policy(self, travel: Travel | None = None) -> Policy:
        """Makes the policy that the settings name, with `travel` or else the scenario's model."""
        context = replace(self.policy_context(), travel=travel or self.travel)
        return find_policy(self.settings.policy)(context)

    def policy_context(self) -> Context:
        """What a policy may know: the history or the demand model, never the run's own trips."""
        history, travel = self._history(), self.travel
        if history:
            places = history.trips.ends
        elif len(travel.streets):
            places = travel.kerbs[:, 0]
        else:
            places = lattice(self.inputs.in_map(self.inputs.area))
        return Context(self.settings, self.fleet_size, travel, places, self.site.stops, history)

    def _history(self) -> History | None:
        if self.inputs.history_trips:
            return self.inputs.history_trips.as_history()
        if not self.inputs.model:
            return None
        return self.inputs.model.history(self.settings.demand_scale).changed(self._walkable)

    def _draw(self, model: DemandModel) -> Trips:
        """Draws the run's requests. Those after midnight follow the next day's rates."""
        (start_s, end_s), scale = self.settings.window_s, self.settings.demand_scale
        random = np.random.default_rng(self.settings.seed)
        today = model.on(self.is_weekend(0)).draw(random, scale, start_s, min(end_s, DAY_S))
        if end_s <= DAY_S:
            return today
        tomorrow = model.on(self.is_weekend(DAY_S)).draw(random, scale, 0, end_s - DAY_S)
        return Trips(
            np.concatenate([today.time_s, tomorrow.time_s + DAY_S]),
            np.concatenate([today.origin, tomorrow.origin]),
            np.concatenate([today.destination, tomorrow.destination]),
        )

    def _walkable(self, drawn: Trips) -> Trips:
        if not len(drawn):
            raise InputError("the demand model drew no requests between the start and the end")
        trips, walk_m = self.inputs.snap_to_kerbs(drawn)
        is_far = walk_m > self.settings.max_walk_m
        if is_far.all():
            raise InputError("the demand model's trips are too far from the roads or the stops")
        return trips[~is_far]

    @cached_property
    def _weekday(self) -> int | None:
        """The weekday on which simulated time starts, with Monday as 0, or None if unknown."""
        settings = self.settings
        if settings.weekday:
            return WEEKDAYS.index(settings.weekday)
        day = settings.date or (self.inputs.replayed and self.inputs.replayed.first_day)
        return day.weekday() if day else None


def enough_vehicles(trips: Trips, travel: Travel, settings: Settings) -> int:
    """The fleet size that covers the work of the busiest hour, with some to spare."""
    work_s = travel.seconds(trips.origin, trips.destination)
    if settings.speed_by_hour:
        work_s /= np.take(settings.speed_by_hour, (trips.time_s // 3600 % 24).astype(int))
    work_s += 2 * settings.stop_time_s
    # Demand that lasts less than an hour must be served within its own span. An hour without a
    # request ends such a spell, so that trips on other days do not stretch it.
    starts_spell = np.diff(trips.time_s, prepend=-np.inf) > 3600
    spell, ends_spell = starts_spell.cumsum() - 1, np.roll(starts_spell, -1)
    usual_work_s = np.bincount(spell, work_s) / np.bincount(spell)
    span_s = trips.time_s[ends_spell] - trips.time_s[starts_spell]
    span_s = np.minimum(np.maximum(span_s, usual_work_s + 1), 3600)
    # A short spell counts in one hour, even if the clock strikes during it.
    counted_s = np.where(span_s[spell] < 3600, trips.time_s[starts_spell][spell], trips.time_s)
    hour = np.unique(counted_s // 3600, return_inverse=True)[1]
    return int(_SPARE_CAPACITY * np.bincount(hour, work_s / span_s[spell]).max()) + 1


def _is_overnight(values: Mapping[str, Any]) -> bool:
    return Settings(start=values.get("start"), end=values.get("end")).window_s[1] > DAY_S


def _start_is_not_before_end(settings: Settings) -> InputError:
    times = {"start": "00:00", "end": "24:00"} | settings.plain()
    return InputError(
        f"start ({times['start']}) must be before end ({times['end']}); to run over midnight, "
        "give both"
    )
