"""Turns a policy's plan into each vehicle's list of goals, and enters those in the ledger."""

import math
from collections.abc import Callable

import numpy as np

from amod_dispatch.arrays import Point, true_rows
from amod_dispatch.city.site import Site
from amod_dispatch.city.travel import Travel
from amod_dispatch.dispatch.ledger import Ledger
from amod_dispatch.dispatch.rides import Ride
from amod_dispatch.dispatch.vehicles import Vehicle
from amod_dispatch.fleet.schedule import Schedule
from amod_dispatch.policies.interface import NOBODY, Plan, Snapshot, schedule_rows
from amod_dispatch.policies.timing import Timeline
from amod_dispatch.protocol import DROPOFF, HANDOFF, REBALANCE, Goal, Goals

_AT_STOP_S = 3.0
_ROUNDING_S = 1e-6
_UNTIMED = Schedule()


def drop_late_pickups(snapshot: Snapshot, plan: Plan, travel: Travel, stop_time_s: float) -> Plan:
    """Takes vehicles off the riders whom they would not reach before the ride expires."""
    expires_in_s = snapshot.riders.expires_in_s
    if np.isinf(expires_in_s).all():
        return plan
    timeline, plan = Timeline(snapshot, travel, stop_time_s), plan.copy()
    timeline.set_down(plan)
    vehicle = true_rows(plan.fetch != NOBODY)
    rider = plan.fetch[vehicle]
    is_late = timeline.pickup_in_s(vehicle, rider) > expires_in_s[rider] + _ROUNDING_S
    plan.fetch[vehicle[is_late]] = NOBODY
    return plan


def keep_to_site(snapshot: Snapshot, plan: Plan, site: Site) -> Plan:
    """Has vehicles wait and hand off only where they may: at stops, or else at the kerb."""
    if (hands_off := ~np.isnan(plan.set_down_at[:, 0])).any():
        plan = plan.copy()
        plan.set_down_at[hands_off] = site.handoff_places(plan.set_down_at[hands_off])
    if not (site.waits_at_stops or site.has_kerbs):
        return plan
    plan, moving, travel = plan.copy(), plan.is_moving, site.travel
    idle = snapshot.idle_vehicles(plan)
    idle = idle[~moving[idle]]
    position = snapshot.vehicles.position[idle]
    is_astray = site.must_move_on(position)
    if site.waits_at_stops:
        plan.move_to[moving] = site.nearest_stops(plan.move_to[moving])
        is_astray |= site.distance_to_berth_m(position) > _AT_STOP_S * travel.speed_m_per_s
        plan.move_to[idle[is_astray]] = site.quickest_stops(position[is_astray])
    else:
        is_new = moving & (plan.move_to != snapshot.plan.move_to).any(axis=1)
        plan.move_to[is_new] = travel.onto_streets(plan.move_to[is_new])
        plan.move_to[idle[is_astray]] = travel.pull_over(position[is_astray])
    return plan


def carry_out(
    ledger: Ledger,
    snapshot: Snapshot,
    plan: Plan,
    travel: Travel,
    stop_time_s: float,
    is_stale: Callable[[Vehicle], bool],
) -> None:
    """Replaces the goals that `plan` changes, except where events have overtaken the snapshot."""
    before, fetches = snapshot.plan, plan.fetch != NOBODY
    move_to = np.where(fetches[:, None], np.nan, plan.move_to)
    for row in plan.goals:
        move_to[row] = plan.move_to[row]
    is_same = (move_to == before.move_to) | (np.isnan(move_to) & np.isnan(before.move_to))
    hands_off = ~np.isnan(plan.set_down_at[:, 0])
    may_change = (plan.fetch != before.fetch) | ~(is_same[:, 0] & is_same[:, 1]) | hands_off
    # The arrays cannot show a change further down a list, so every list is compared in full.
    for row in (*plan.goals, *before.goals):
        may_change[row] = True
    if not len(rows := true_rows(may_change)):
        return

    fetched = {snapshot.riders.id[rider] for rider in plan.fetch[fetches]} if plan.goals else ()
    changes: dict[int, tuple[Vehicle, Goals]] = {}
    columns = (column[rows].tolist() for column in (plan.fetch, plan.set_down_at, move_to))
    for row, rider, set_down_at, waiting_place in zip(rows.tolist(), *columns, strict=True):
        vehicle = ledger.fleet.by_id[snapshot.vehicles.id[row]]
        if is_stale(vehicle):
            continue
        ride = None if rider == NOBODY else ledger.rides.get(snapshot.riders.id[rider])
        goals = _ride_goals(vehicle, ride, _point(set_down_at))
        if row in plan.goals and snapshot.riders.collected_by(plan.goals[row])[:1] == [rider]:
            # No safeguard has diverted the vehicle, though one may have taken a later rider.
            own = {"", *fetched, *(goal.ride_id for goal in goals)}
            goals += tuple(goal for goal in plan.goals[row] if goal.ride_id not in own)
        is_kept_aboard = ride and ride.carrier == vehicle.id
        if place := vehicle.waiting_place if is_kept_aboard else _point(waiting_place):
            goals += (Goal(REBALANCE, place),)
        if goals != vehicle.goals:
            changes[row] = vehicle, goals

    if not changes:
        return
    timed = [(row, goals) for row, (_, goals) in changes.items() if fetches[row] or hands_off[row]]
    times = schedule_rows(snapshot, timed, travel, stop_time_s)
    assert not any(schedule.objection for schedule in times), "a valid plan gives valid lists"
    schedules = {row: schedule for (row, _), schedule in zip(timed, times, strict=True)}
    lists = [(*change, schedules.get(row, _UNTIMED)) for row, change in changes.items()]
    ledger.replace_goals(lists, snapshot.now_s)


def _ride_goals(vehicle: Vehicle, to_fetch: Ride | None, set_down_at: Point | None) -> Goals:
    """The goals that set down the vehicle's present rider, and then serve the ride `to_fetch`."""
    goals: Goals = ()
    for ride in vehicle.on_board:
        if set_down_at:
            goals += (Goal(HANDOFF, set_down_at, ride.id, ride.leg),)
        elif ride is to_fetch and ride.awaits_handoff and vehicle.is_driving:
            # Handing a rider to the vehicle that they are in means keeping them aboard.
            goals += (Goal(DROPOFF, ride.request.destination, ride.id, ride.leg),)
        else:
            goals += tuple([goal for goal in vehicle.goals if goal.ride_id == ride.id])
    if to_fetch and to_fetch.carrier != vehicle.id:
        goals += to_fetch.collector_goals()
    return goals


def _point(pair: list[float]) -> Point | None:
    return None if math.isnan(pair[0]) else (pair[0], pair[1])
