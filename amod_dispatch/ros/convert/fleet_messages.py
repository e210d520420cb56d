"""Translates to and from the fleet-wide messages, which hold parallel arrays.

rclpy checks a list element by element but takes an `array` as it is, so numbers go as arrays.
A message that makes no sense raises ValueError.
"""

import math
from array import array
from collections.abc import Sequence, Sized
from enum import IntEnum
from itertools import islice
from typing import TypeVar

import numpy as np
from std_msgs.msg import Header

import amod_dispatch.msg as msg
from amod_dispatch.protocol import (
    Cancellation,
    Command,
    Event,
    EventKind,
    Goal,
    GoalKind,
    Poses,
    Request,
    RideState,
    RideStatus,
)
from amod_dispatch.ros.convert.messages import from_stamp

_Member = TypeVar("_Member", bound=IntEnum)


def to_fleet_state(header: Header, poses: Poses, events: Sequence[Event]) -> msg.FleetState:
    x_m, y_m = poses.position.T
    return msg.FleetState(
        header=header,
        vehicle_id=poses.vehicle_id,
        x_m=array("d", x_m.tobytes()),
        y_m=array("d", y_m.tobytes()),
        heading_rad=array("d", poses.heading_rad.tobytes()),
        in_service=[] if poses.in_service is None else poses.in_service.tolist(),
        events=msg.EventColumns(
            time_s=array("d", [event.time_s for event in events]),
            vehicle_id=[event.vehicle_id for event in events],
            kind=array("B", [event.kind for event in events]),
            epoch=array("Q", [event.epoch for event in events]),
            command_id=array("Q", [event.command_id for event in events]),
            goal=to_goal_columns([event.goal for event in events]),
            reason=[event.reason for event in events],
        ),
    )


def from_fleet_state(state: msg.FleetState) -> tuple[Poses, list[Event]]:
    ids, events = list(state.vehicle_id), state.events
    heading_rad = state.heading_rad or np.zeros(len(ids))
    _check_lengths(ids, state.x_m, state.y_m, heading_rad, state.in_service or ids)
    poses = Poses(
        ids,
        np.column_stack([state.x_m, state.y_m]),
        np.array(heading_rad),
        np.array(state.in_service, dtype=bool) if state.in_service else None,
        from_stamp(state.header.stamp) or None,
    )
    columns = (
        events.time_s,
        events.vehicle_id,
        _members(EventKind, events.kind),
        events.epoch,
        events.command_id,
        from_goal_columns(events.goal),
        events.reason,
    )
    _check_lengths(*columns)
    return poses, list(map(Event, *columns))


def to_fleet_goals(header: Header, epoch: int, commands: Sequence[Command]) -> msg.FleetGoals:
    return msg.FleetGoals(
        header=header,
        epoch=epoch,
        vehicle_id=[command.vehicle_id for command in commands],
        command_id=array("Q", [command.command_id for command in commands]),
        goal_count=array("I", [len(command.goals) for command in commands]),
        goals=to_goal_columns([goal for command in commands for goal in command.goals]),
    )


def from_fleet_goals(message: msg.FleetGoals) -> list[Command]:
    goals = iter(from_goal_columns(message.goals))
    rows = zip(message.vehicle_id, message.command_id, message.goal_count, strict=True)
    return [
        Command(vehicle_id, message.epoch, command_id, tuple(islice(goals, count)))
        for vehicle_id, command_id, count in rows
    ]


def to_fleet_requests(
    header: Header, requests: Sequence[Request | Cancellation]
) -> msg.FleetRequests:
    rows = [
        request if isinstance(request, Request) else Request(request.ride_id, 0, (0, 0), (0, 0))
        for request in requests
    ]
    return msg.FleetRequests(
        header=header,
        ride_id=[row.ride_id for row in rows],
        cancel=[isinstance(request, Cancellation) for request in requests],
        time_s=array("d", [row.time_s for row in rows]),
        origin_x_m=array("d", [row.origin[0] for row in rows]),
        origin_y_m=array("d", [row.origin[1] for row in rows]),
        destination_x_m=array("d", [row.destination[0] for row in rows]),
        destination_y_m=array("d", [row.destination[1] for row in rows]),
        no_handoff=[row.no_handoff for row in rows],
        max_wait_s=array("d", [row.max_wait_s for row in rows]),
    )


def from_fleet_requests(message: msg.FleetRequests, now_s: float) -> list[Request | Cancellation]:
    _header, *columns = (getattr(message, name) for name in message.get_fields_and_field_types())
    _check_lengths(*columns)
    return [
        Cancellation(ride_id)
        if cancel
        else Request(ride_id, time_s or now_s, (x0, y0), (x1, y1), no_handoff, max_wait_s)
        for ride_id, cancel, time_s, x0, y0, x1, y1, no_handoff, max_wait_s in zip(
            *columns, strict=True
        )
    ]


def to_fleet_statuses(header: Header, statuses: Sequence[RideStatus]) -> msg.FleetStatuses:
    if not statuses:
        return msg.FleetStatuses(header=header)
    ride_id, revision, state, vehicle_id, pickup_s, handoffs, reason = zip(*statuses, strict=True)
    return msg.FleetStatuses(
        header=header,
        ride_id=list(ride_id),
        revision=array("I", revision),
        state=array("B", state),
        vehicle_id=list(vehicle_id),
        expected_pickup_s=array("d", [math.nan if at_s is None else at_s for at_s in pickup_s]),
        handoffs=array("I", handoffs),
        reason=list(reason),
    )


def from_fleet_statuses(message: msg.FleetStatuses) -> list[RideStatus]:
    columns = (
        message.ride_id,
        message.revision,
        _members(RideState, message.state),
        message.vehicle_id,
        [None if math.isnan(at_s) else at_s for at_s in message.expected_pickup_s],
        message.handoffs,
        message.reason,
    )
    _check_lengths(*columns)
    return list(map(RideStatus, *columns))


def _members(enum: type[_Member], values: Sequence[int]) -> list[_Member]:
    members = {value: enum(value) for value in set(values)}
    return [members[value] for value in values]


def to_goal_columns(goals: Sequence[Goal]) -> msg.GoalColumns:
    headings = [math.nan if goal.heading_rad is None else goal.heading_rad for goal in goals]
    return msg.GoalColumns(
        kind=array("B", [goal.kind for goal in goals]),
        ride_id=[goal.ride_id for goal in goals],
        leg=array("I", [goal.leg for goal in goals]),
        x_m=array("d", [goal.position[0] for goal in goals]),
        y_m=array("d", [goal.position[1] for goal in goals]),
        heading_rad=array("d", headings),
    )


def from_goal_columns(goals: msg.GoalColumns) -> list[Goal]:
    columns = (
        _members(GoalKind, goals.kind),
        goals.x_m,
        goals.y_m,
        goals.ride_id,
        goals.leg,
        goals.heading_rad,
    )
    _check_lengths(*columns)
    return [
        Goal(kind, (x, y), ride_id, leg, None if math.isnan(heading) else heading)
        for kind, x, y, ride_id, leg, heading in zip(*columns, strict=True)
    ]


def _check_lengths(*columns: Sized) -> None:
    if len(set(map(len, columns))) > 1:
        raise ValueError("its parallel arrays differ in length")
