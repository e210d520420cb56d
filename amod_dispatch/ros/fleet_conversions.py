"""Translates to and from the fleet-wide messages, which hold parallel arrays.

rclpy checks a list element by element but takes an `array` as it is, so numbers go as arrays.
A message that makes no sense raises ValueError.
"""

import math
from array import array
from collections.abc import Sequence, Sized
from itertools import islice

import numpy as np
from std_msgs.msg import Header

import amod_dispatch.msg as msg
from amod_dispatch.dispatch.protocol import Command, Event, EventKind, Goal, GoalKind, Poses
from amod_dispatch.ros.conversions import from_stamp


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
            goal=_to_columns([event.goal for event in events]),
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
        [EventKind(kind) for kind in events.kind],
        events.epoch,
        events.command_id,
        _from_columns(events.goal),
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
        goals=_to_columns([goal for command in commands for goal in command.goals]),
    )


def from_fleet_goals(message: msg.FleetGoals) -> list[Command]:
    goals = iter(_from_columns(message.goals))
    rows = zip(message.vehicle_id, message.command_id, message.goal_count, strict=True)
    return [
        Command(vehicle_id, message.epoch, command_id, tuple(islice(goals, count)))
        for vehicle_id, command_id, count in rows
    ]


def _to_columns(goals: Sequence[Goal]) -> msg.GoalColumns:
    headings = [math.nan if goal.heading_rad is None else goal.heading_rad for goal in goals]
    return msg.GoalColumns(
        kind=array("B", [goal.kind for goal in goals]),
        ride_id=[goal.ride_id for goal in goals],
        leg=array("I", [goal.leg for goal in goals]),
        x_m=array("d", [goal.position[0] for goal in goals]),
        y_m=array("d", [goal.position[1] for goal in goals]),
        heading_rad=array("d", headings),
    )


def _from_columns(goals: msg.GoalColumns) -> list[Goal]:
    columns = goals.kind, goals.x_m, goals.y_m, goals.ride_id, goals.leg, goals.heading_rad
    _check_lengths(*columns)
    return [
        Goal(GoalKind(kind), (x, y), ride_id, leg, None if math.isnan(heading) else heading)
        for kind, x, y, ride_id, leg, heading in zip(*columns, strict=True)
    ]


def _check_lengths(*columns: Sized) -> None:
    if len(set(map(len, columns))) > 1:
        raise ValueError("its parallel arrays differ in length")
