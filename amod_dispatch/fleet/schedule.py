"""Works out when a vehicle will do each goal in a list, or why it cannot do them."""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from amod_dispatch.arrays import Point, as_points
from amod_dispatch.city.travel import Travel
from amod_dispatch.protocol import NO_GOAL, PICKUP, SET_DOWNS, Goal, Goals

SEATS = 1
"""How many parties a vehicle carries at once."""


class VehicleState(NamedTuple):
    """Where a vehicle is and whom it carries, which is what its goals must start from."""

    position: Point
    on_board: Collection[str] = ()
    """The ids of the rides whose riders have boarded, and have not finished alighting."""
    at_door: Goal | None = None
    """The goal whose rider is getting in or out. It must stay first in the list."""
    door_closes_in_s: float = 0.0

    @classmethod
    def of(cls, position: Point, goals: Goals, door_closes_in_s: float | None) -> "VehicleState":
        """The state of a vehicle that is part-way through these goals."""
        to_collect = [goal.ride_id for goal in goals if goal.kind is PICKUP]
        on_board = [g.ride_id for g in goals if g.kind in SET_DOWNS and g.ride_id not in to_collect]
        if door_closes_in_s is None:
            return cls(position, on_board)
        return cls(position, on_board, goals[0], door_closes_in_s)


class Schedule(NamedTuple):
    """When a vehicle will do each of its goals, or else why it cannot."""

    start_in_s: Sequence[float] = ()
    """For each goal, the time from now until the vehicle and any rider are both there."""
    end_in_s: Sequence[float] = ()
    """For each goal, the time from now until the vehicle is ready to leave it."""
    objection: str = ""
    """Why the goals cannot be done, in which case there are no times. Empty if they can."""


def schedule(
    vehicles: Sequence[VehicleState],
    lists: Sequence[Goals],
    travel: Travel,
    stop_time_s: float,
    ready_in_s: Mapping[str, float],
) -> list[Schedule]:
    """Schedules a list of goals for each vehicle. A list must leave its vehicle empty.

    `ready_in_s` says, by ride, when a rider who is still in another vehicle can be collected.
    Many lists are taken at once, because one call to the travel model is much quicker than many.
    """
    if not lists:
        return []
    starts, ends = [], []
    for vehicle, goals in zip(vehicles, lists, strict=True):
        places = [vehicle.position, *[goal.position for goal in goals]]
        starts += places[:-1]
        ends += places[1:]
    drives_s = iter(travel.seconds(as_points(starts), as_points(ends)).tolist())

    schedules = []
    for vehicle, goals in zip(vehicles, lists, strict=True):
        time_s, start_in_s, end_in_s = 0.0, [], []
        for goal, drive_s in zip(goals, drives_s, strict=False):
            if goal == vehicle.at_door:
                time_s = vehicle.door_closes_in_s - stop_time_s
            elif goal.kind is PICKUP:
                time_s = max(time_s + drive_s, ready_in_s.get(goal.ride_id, 0.0))
            else:
                time_s += drive_s
            start_in_s.append(time_s)
            end_in_s.append(time_s := time_s + (stop_time_s if goal.ride_id else 0.0))
        if vehicle.at_door and goals[:1] != (vehicle.at_door,):
            objection = f"{vehicle.at_door.ride_id} is at the door, so that goal must stay first"
        else:
            objection = seating_objection((*goals, NO_GOAL), vehicle.on_board)
        schedules.append(
            Schedule((), (), objection) if objection else Schedule(start_in_s, end_in_s)
        )
    return schedules


def seating_objection(goals: Goals, on_board: Collection[str]) -> str:
    """Why a vehicle with these rides on board cannot do the goals in order. Empty if it can."""
    aboard = list(on_board)
    for kind, _, ride_id, _, _ in goals:
        if kind is PICKUP and len(aboard) < SEATS and ride_id not in aboard:
            aboard.append(ride_id)
        elif kind in SET_DOWNS and ride_id in aboard:
            aboard.remove(ride_id)
        elif aboard:
            verb = "is" if aboard[0] in on_board else "would be"
            return f"{aboard[0]} {verb} on board, and must be set down first"
        elif kind in SET_DOWNS:
            return f"{ride_id} is not on board, so cannot be set down"
    return ""
