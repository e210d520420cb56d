"""Moves the vehicles that the `regional` policy has given no rider."""

import numpy as np
from scipy.optimize import linear_sum_assignment

from amod_dispatch.arrays import Ints, rank_in_group
from amod_dispatch.city.regions import Regions
from amod_dispatch.city.travel import Travel
from amod_dispatch.policies.interface import NOBODY, Plan, Snapshot
from amod_dispatch.policies.regional.counts import Counts
from amod_dispatch.policies.regional.rounding import EMPTY, Moves


class EmptyMoves:
    def __init__(self, travel: Travel, regions: Regions, step_s: float) -> None:
        self._travel = travel
        self._regions = regions
        self._step_s = step_s

    def send(self, snapshot: Snapshot, plan: Plan, counts: Counts, moves: Moves) -> None:
        """Adds moves to `plan`, for its idle vehicles."""
        idle, before = snapshot.idle_vehicles(plan), snapshot.plan.fetch
        if not len(idle):
            return
        # One that loses its rider to a sooner vehicle drives on, or remote ones would never arrive.
        relieved = idle[before[idle] != NOBODY]
        plan.move_to[relieved] = snapshot.riders.position[before[relieved]]
        self._follow_the_lp(snapshot, plan, idle, counts, moves)
        self._replace_those_taken(snapshot, plan, idle)

    def _follow_the_lp(
        self, snapshot: Snapshot, plan: Plan, idle: Ints, counts: Counts, moves: Moves
    ) -> None:
        """Has as many empty vehicles leave each region as in the LP's first step."""
        network, vehicles, locate = counts.problem.network, snapshot.vehicles, self._regions.locate
        arcs = moves.arc.repeat(moves.count * (moves.group == EMPTY))
        if not len(arcs):
            return
        fetching = np.flatnonzero((plan.fetch != NOBODY) & (vehicles.free_in_s < self._step_s / 2))
        fetching = fetching[counts.rider_group[plan.fetch[fetching]] != NOBODY]
        moving, standing = idle[plan.is_moving[idle]], idle[~plan.is_moving[idle]]
        start = locate(vehicles.free_at[np.append(fetching, moving)])
        end = locate(
            np.vstack([snapshot.riders.position[plan.fetch[fetching]], plan.move_to[moving]])
        )
        under_way = np.bincount(start[start != end], minlength=network.size)

        arcs = arcs[rank_in_group(network.tail[arcs]) >= under_way[network.tail[arcs]]]
        region = locate(vehicles.position[standing])
        for origin in np.intersect1d(network.tail[arcs], region):
            heads = network.head[arcs[network.tail[arcs] == origin]]
            self._send_to(snapshot, plan, standing[region == origin], heads)

    def _replace_those_taken(self, snapshot: Snapshot, plan: Plan, idle: Ints) -> None:
        """Brings a spare vehicle for each waiting rider, until their region has an even share.

        The model has no use for these vehicles, and by equation (18) moving them costs nothing.
        Left standing, they collect where rides end and few begin.
        """
        locate, regions = self._regions.locate, len(self._regions)
        position = snapshot.vehicles.position[idle]
        bound_for = locate(np.where(plan.is_moving[idle, None], plan.move_to[idle], position))
        share = -(-len(idle) // regions)
        lacking = share - np.bincount(bound_for, minlength=regions)
        waiting = np.bincount(locate(snapshot.riders.position), minlength=regions)
        wanted = np.arange(regions).repeat(lacking.clip(0, waiting))
        self._send_to(snapshot, plan, idle[rank_in_group(bound_for) >= share], wanted)

    def _send_to(self, snapshot: Snapshot, plan: Plan, vehicles: Ints, regions: Ints) -> None:
        """Sends one of the vehicles to each region's stop, for the least driving."""
        if len(vehicles) and len(regions):
            stops, (each, which) = self._regions.stops, np.unique(regions, return_inverse=True)
            drive_s = self._travel.seconds_table(snapshot.vehicles.position[vehicles], stops[each])
            row, column = linear_sum_assignment(drive_s[:, which])
            plan.move_to[vehicles[row]] = stops[regions[column]]
