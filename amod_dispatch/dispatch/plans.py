"""Carries a policy's plan into the ledger."""

from collections.abc import Callable

import numpy as np

from amod_dispatch.arrays import Floats, Ints, Point, Points
from amod_dispatch.city.site import Site
from amod_dispatch.city.travel import Travel
from amod_dispatch.dispatch.ledger import Ledger
from amod_dispatch.dispatch.vehicles import Vehicle
from amod_dispatch.errors import RunError
from amod_dispatch.policies.interface import NOBODY, Plan, Snapshot
from amod_dispatch.policies.timing import Timeline

_AT_STOP_S = 3.0


def check_plan(snapshot: Snapshot, plan: Plan) -> None:
    vehicles = len(snapshot.vehicles)
    shapes = plan.fetch.shape, plan.move_to.shape, plan.set_down_at.shape
    if shapes != ((vehicles,), (vehicles, 2), (vehicles, 2)):
        raise RunError(f"the plan's arrays must have one row for each of the {vehicles} vehicles")
    fetched = plan.fetch[plan.fetch != NOBODY]
    if plan.fetch.dtype.kind != "i" or ((fetched < 0) | (fetched >= len(snapshot.riders))).any():
        raise RunError("the plan fetches a rider who is not in the snapshot")
    if (np.bincount(fetched) > 1).any():
        raise RunError("the plan sends two vehicles for one rider")
    for places in (plan.move_to, plan.set_down_at):
        if np.isinf(places).any() or (np.isnan(places[:, 0]) != np.isnan(places[:, 1])).any():
            raise RunError("the plan has a position that is neither finite nor wholly NaN")
    if (~np.isnan(plan.set_down_at[:, 0]) & ~snapshot.vehicles.may_hand_off).any():
        raise RunError("the plan sets down a rider who may not be handed off")


def keep_to_site(snapshot: Snapshot, plan: Plan, site: Site) -> Plan:
    """Has spare vehicles wait only where they may: at stops, or else on the streets."""
    if not (site.waits_at_stops or site.has_kerbs):
        return plan
    plan, moving = plan.copy(), plan.is_moving
    if not site.waits_at_stops:
        is_new = moving & (plan.move_to != snapshot.plan.move_to).any(axis=1)
        plan.move_to[is_new] = site.travel.onto_streets(plan.move_to[is_new])
        return plan
    plan.move_to[moving] = site.nearest_stops(plan.move_to[moving])
    idle = snapshot.idle_vehicles(plan)
    idle = idle[~moving[idle]]
    position = snapshot.vehicles.position[idle]
    is_astray = site.distance_to_berth_m(position) > _AT_STOP_S * site.travel.speed_m_per_s
    plan.move_to[idle[is_astray]] = site.quickest_stops(position[is_astray])
    return plan


def carry_out(
    ledger: Ledger,
    snapshot: Snapshot,
    plan: Plan,
    travel: Travel,
    stop_time_s: float,
    is_stale: Callable[[Vehicle], bool],
) -> None:
    """Applies what `plan` changes, except where events have overtaken the snapshot."""
    before = snapshot.plan
    move_to = np.where((plan.fetch == NOBODY)[:, None], plan.move_to, np.nan)
    is_same = (move_to == before.move_to) | (np.isnan(move_to) & np.isnan(before.move_to))
    same_move = is_same[:, 0] & is_same[:, 1]
    hands_off = ~np.isnan(plan.set_down_at[:, 0])
    rows = np.flatnonzero((plan.fetch != before.fetch) | ~same_move | hands_off)
    free_s, pickup_s = _expected_times(snapshot, plan, rows, travel, stop_time_s)

    vehicles = [ledger.fleet.by_id[snapshot.vehicles.id[row]] for row in rows.tolist()]
    candidates = zip(vehicles, rows.tolist(), free_s.tolist(), pickup_s.tolist(), strict=True)
    changes = [change for change in candidates if not is_stale(change[0])]
    for vehicle, row, set_down_s, _ in changes:
        if vehicle.next_ride and plan.fetch[row] != before.fetch[row]:
            ledger.unassign(vehicle.next_ride)
        if vehicle.ride and (stop := _point(plan.set_down_at[row])):
            ledger.plan_handoff(vehicle.ride, stop, set_down_s)
    for vehicle, row, _, expected_pickup_s in changes:
        if plan.fetch[row] == NOBODY:
            ledger.send(vehicle, _point(move_to[row]))
            continue
        ride = ledger.rides.get(snapshot.riders.id[plan.fetch[row]])
        if ride and ride is vehicle.ride:
            # Handing a rider to the vehicle that they are in means keeping them aboard.
            if vehicle.is_driving:
                ledger.call_off_handoff(ride)
        elif ride and ride.needs_vehicle and not ride.collector:
            ledger.assign(ride, vehicle, snapshot.now_s, expected_pickup_s)


def _expected_times(
    snapshot: Snapshot, plan: Plan, rows: Ints, travel: Travel, stop_time_s: float
) -> tuple[Floats, Floats]:
    """When each of these vehicles will be empty, and when it will then reach its rider."""
    timeline = Timeline(snapshot, travel, stop_time_s)
    timeline.set_down(plan)
    free_in_s, fetch = timeline.free_in_s[rows], plan.fetch[rows]
    pickup_in_s, fetching = free_in_s.copy(), fetch != NOBODY
    pickup_in_s[fetching] = timeline.pickup_in_s(rows[fetching], fetch[fetching])
    return snapshot.now_s + free_in_s, snapshot.now_s + pickup_in_s


def _point(position: Points) -> Point | None:
    x, y = position.tolist()
    return None if np.isnan(x) else (x, y)
