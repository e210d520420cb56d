"""Chooses the riders on board whom the regional LP may set down, and what that would cost."""

from typing import NamedTuple

import numpy as np

from amod_dispatch.arrays import Bools, Floats, Ints, Points
from amod_dispatch.city.regions import Regions
from amod_dispatch.city.site import Site
from amod_dispatch.policies.interface import NOBODY, Context, Snapshot


class Offers(NamedTuple):
    """Loaded vehicles that could set their rider down and take another, as parallel arrays."""

    vehicle: Ints
    region: Ints
    stop: Points
    lost_s: Floats
    """The time that each handoff would lose, which the model does not see."""


class OfferFinder:
    def __init__(self, context: Context, regions: Regions) -> None:
        self._travel = context.travel
        self._regions = regions
        self._stops = Site(context.travel, context.stops).handoff_places(regions.stops)
        settings = context.settings
        # The tick keeps a handoff that merely ties from being made.
        self._fixed_s = 2 * settings.stop_time_s + settings.handoff_penalty_s + settings.tick_s

    def find(self, snapshot: Snapshot, pickups: Points, is_busy: Bools) -> Offers:
        """For each region with one of the `pickups`, the busy vehicle whose handoff loses least."""
        vehicles, travel, regions = snapshot.vehicles, self._travel, self._regions
        pickup_region, onward_s = regions.locate(pickups), np.full(len(regions), np.inf)
        np.minimum.at(onward_s, pickup_region, travel.seconds(self._stops[pickup_region], pickups))

        able = np.flatnonzero(vehicles.may_hand_off & is_busy & (snapshot.plan.fetch == NOBODY))
        here, there = vehicles.position[able], vehicles.free_at[able]
        region = regions.locate(here)
        stop = self._stops[region]
        detour_s = travel.seconds(here, stop) + travel.seconds(stop, there)
        lost_s = detour_s - travel.seconds(here, there) + onward_s[region] + self._fixed_s

        useful = np.flatnonzero(np.isfinite(lost_s) & (region != regions.locate(there)))
        useful = useful[np.argsort(lost_s[useful], kind="stable")]
        best = useful[np.unique(region[useful], return_index=True)[1]]
        return Offers(able[best], region[best], stop[best], lost_s[best])
