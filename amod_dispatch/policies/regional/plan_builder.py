"""Gives the regional LP's first step, once rounded, to particular vehicles and riders."""

import numpy as np

from amod_dispatch.arrays import Ints, Points, rank_in_group
from amod_dispatch.city.regions import Regions
from amod_dispatch.city.travel import Travel
from amod_dispatch.policies.interface import NOBODY, Plan, Snapshot
from amod_dispatch.policies.pairing import match_all
from amod_dispatch.policies.regional.column_generation import Relaxation
from amod_dispatch.policies.regional.counts import Counts
from amod_dispatch.policies.regional.rounding import EMPTY, round_first_step

_LAST_RESORT_S = 1e6  # Added to a loaded vehicle's time to pickup, so that empty ones go first.


class PlanBuilder:
    def __init__(
        self, snapshot: Snapshot, counts: Counts, regions: Regions, travel: Travel
    ) -> None:
        self._snapshot = snapshot
        self._counts = counts
        self._regions = regions
        self._travel = travel
        self._plan = snapshot.plan.copy()

    def build(self, relaxation: Relaxation) -> Plan:
        counts, network = self._counts, self._counts.problem.network
        groups = counts.problem.groups
        moves = round_first_step(relaxation)
        loaded = moves.group != EMPTY
        seats = np.bincount(moves.group[loaded], moves.count[loaded], minlength=len(groups))

        waiting = np.flatnonzero(counts.rider_group != NOBODY)
        group = counts.rider_group[waiting]
        seated = waiting[rank_in_group(group) < seats[group]]
        offered = self._vehicles_on_offer(relaxation)
        rider_region = groups.origin[counts.rider_group[seated]]
        for region in np.unique(rider_region):
            here = offered[counts.vehicle_region[offered] == region]
            self._fetch(here, seated[rider_region == region])

        self._rebalance(np.repeat(moves.arc[~loaded], moves.count[~loaded]))

        ever_moves = network.is_move[relaxation.arcs].any(axis=1)
        self._fetch_the_unreached(waiting[~np.isin(group, relaxation.group[ever_moves])])
        return self._plan

    def _vehicles_on_offer(self, relaxation: Relaxation) -> Ints:
        """The available vehicles, and those that may hand off a rider whom the LP does not move."""
        counts = self._counts
        groups = counts.problem.groups
        moves = counts.problem.network.is_move[relaxation.arcs[:, 0]]
        carried = np.bincount(relaxation.group, relaxation.flow * moves, minlength=len(groups))
        left_behind = np.floor(groups.count - carried + 1e-6)
        able = np.flatnonzero(
            self._snapshot.vehicles.may_hand_off & (counts.vehicle_group != NOBODY)
        )
        group = counts.vehicle_group[able]
        giving = able[rank_in_group(group) < left_behind[group]]
        return np.concatenate([np.flatnonzero(counts.vehicle_group == NOBODY), giving])

    def _fetch(self, vehicles: Ints, riders: Ints) -> None:
        """Pairs vehicles with riders for the least time to pickup. A handoff is a last resort."""
        fleet, counts = self._snapshot.vehicles, self._counts
        giving = counts.vehicle_group[vehicles] != NOBODY
        stop = self._regions.stops[counts.vehicle_region[vehicles]]
        start = np.where(giving[:, None], stop, fleet.free_at[vehicles])
        delay_s = np.where(giving, _LAST_RESORT_S, fleet.free_in_s[vehicles])
        pickups = self._snapshot.riders.position[riders]
        row, column = match_all(self._travel, start, pickups, delay_s)
        self._plan.fetch[vehicles[row]] = riders[column]
        self._plan.move_to[vehicles[row]] = np.nan
        handing_off = row[giving[row]]
        self._plan.set_down_at[vehicles[handing_off]] = stop[handing_off]

    def _rebalance(self, arcs: Ints) -> None:
        """Sends an idle vehicle along each arc. One that is part-way through a hop finishes it."""
        counts, network, plan = self._counts, self._counts.problem.network, self._plan
        idle = self._snapshot.idle_vehicles(plan)
        region = counts.vehicle_region[idle]
        bound_for = region.copy()
        moving = plan.is_moving[idle]
        bound_for[moving] = self._regions.locate(plan.move_to[idle[moving]])
        for origin in np.unique(network.tail[arcs]):
            heads = network.head[arcs[network.tail[arcs] == origin]]
            under_way = np.bincount(bound_for[region == origin], minlength=network.size)
            goals = self._goals_in(heads[rank_in_group(heads) >= under_way[heads]])
            free = idle[(region == origin) & (bound_for == origin)]
            row, column = match_all(self._travel, self._snapshot.vehicles.position[free], goals)
            plan.move_to[free[row]] = goals[column]

    def _goals_in(self, regions: Ints) -> Points:
        """Where the oldest unserved rider of each region stands, or else its stop."""
        unserved = self._snapshot.unassigned_riders(self._plan)
        positions = self._snapshot.riders.position[unserved]
        occupied, oldest = np.unique(self._regions.locate(positions), return_index=True)
        goals = self._regions.stops.copy()
        goals[occupied] = positions[oldest]
        return goals[regions]

    def _fetch_the_unreached(self, riders: Ints) -> None:
        """Sends the vehicles that the plan leaves standing to riders whom the LP never moves."""
        idle = self._snapshot.idle_vehicles(self._plan)
        standing = idle[~self._plan.is_moving[idle]]
        self._fetch(standing, riders[: len(standing)])
