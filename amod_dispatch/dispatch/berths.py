"""Gives each vehicle that is bound for a stop a berth of its own, so that none blocks another.

Berths exist only in commands and events. The ledger and the policies see a stop as one point.
"""

import numpy as np
from scipy.spatial.distance import cdist, pdist

from amod_dispatch.arrays import Point
from amod_dispatch.city.site import Site
from amod_dispatch.dispatch.fleet import Fleet
from amod_dispatch.dispatch.vehicles import Vehicle
from amod_dispatch.protocol import Goals


class Berths:
    def __init__(self, site: Site, fleet: Fleet) -> None:
        self._berths = site.berths
        self._fleet = fleet
        self._claims: dict[Vehicle, Point] = {}
        self._queued: dict[Vehicle, Point] = {}
        """The vehicles that found every berth taken, and at which stop."""

    def allot(self, vehicle: Vehicle, goals: Goals) -> Goals:
        """The goals, with those at the vehicle's first stop moved to its berth there."""
        berth, was_queued = self._claims.pop(vehicle, None), self._queued.pop(vehicle, None)
        if not goals or (stop := goals[0].position) not in self._berths:
            return goals
        if berth is None or was_queued or berth not in self._berths[stop]:
            berth, is_free = self._best_berth(vehicle, stop)
            if not is_free:
                self._queued[vehicle] = stop
        self._claims[vehicle] = berth
        return tuple(g._replace(position=berth) if g.position == stop else g for g in goals)

    def admitted(self) -> list[Vehicle]:
        """The queued vehicles for which a berth has come free."""
        return [v for v, stop in self._queued.items() if self._best_berth(v, stop)[1]]

    def _best_berth(self, vehicle: Vehicle, stop: Point) -> tuple[Point, bool]:
        """Picks a berth, the vehicle's own or else a free one if any, and says if it is usable."""
        berths = self._berths[stop]
        is_in = cdist(self._fleet.position, berths) < pdist(berths).min() / 2
        claimed = {berth for other, berth in self._claims.items() if other is not vehicle}
        is_claimed = np.array([berth in claimed for berth in berths])
        is_own = is_in[vehicle.index]
        is_taken = ~is_own & (is_claimed | is_in.any(axis=0))
        # A vehicle that has claimed its berth has work there, so it will leave sooner.
        best = np.lexsort((~is_claimed, is_taken, ~is_own))[0]
        return berths[best], not is_taken[best]
