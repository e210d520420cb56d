"""Translates between the dispatcher's protocol and ROS messages.

A message that makes no sense raises ValueError.
"""

import math

import numpy as np
from builtin_interfaces.msg import Time
from geometry_msgs.msg import Point as PointMessage
from geometry_msgs.msg import Pose
from nav_msgs.msg import Odometry
from std_msgs.msg import Header

import amod_dispatch.msg as msg
from amod_dispatch.arrays import Point
from amod_dispatch.protocol import (
    Cancellation,
    Command,
    Event,
    EventKind,
    Goal,
    GoalKind,
    Handoff,
    Poses,
    Request,
    RideState,
    RideStatus,
)

OCCUPIED_PERCENT = 65
"""The least value of a blocked cell in an OccupancyGrid, as in Nav2. Unknown cells are -1."""


def to_stamp(time_s: float | None) -> Time:
    """Converts seconds to a stamp. None becomes zero, which ROS takes for "not set"."""
    seconds, microseconds = divmod(round(min(max(time_s or 0, 0), 2**31 - 1) * 1e6), 10**6)
    return Time(sec=seconds, nanosec=microseconds * 1000)


def from_stamp(stamp: Time) -> float:
    return round(stamp.sec + stamp.nanosec * 1e-9, 6)


def to_header(time_s: float, frame: str) -> Header:
    return Header(stamp=to_stamp(time_s), frame_id=frame)


def _to_point(position: Point) -> PointMessage:
    return PointMessage(x=float(position[0]), y=float(position[1]))


def _from_point(point: PointMessage) -> Point:
    return point.x, point.y


def to_pose(position: Point, heading_rad: float) -> Pose:
    pose = Pose(position=_to_point(position))
    pose.orientation.z, pose.orientation.w = math.sin(heading_rad / 2), math.cos(heading_rad / 2)
    return pose


def heading_rad_of(pose: Pose) -> float:
    q = pose.orientation
    return math.atan2(2 * (q.w * q.z + q.x * q.y), 1 - 2 * (q.y * q.y + q.z * q.z))


def to_odometry(header: Header, vehicle_id: str, position: Point, heading_rad: float) -> Odometry:
    odometry = Odometry(header=header, child_frame_id=f"{vehicle_id}/base_link")
    odometry.pose.pose = to_pose(position, heading_rad)
    return odometry


def from_odometry(odometry: Odometry, vehicle_id: str) -> Poses:
    pose = odometry.pose.pose
    position, heading_rad = np.array([_from_point(pose.position)]), np.array([heading_rad_of(pose)])
    stamp_s = from_stamp(odometry.header.stamp) or None
    return Poses([vehicle_id], position, heading_rad, stamp_s=stamp_s)


def to_request(request: Request | Cancellation, frame: str) -> msg.RideRequest:
    if isinstance(request, Cancellation):
        return msg.RideRequest(ride_id=request.ride_id, cancel=True)
    return msg.RideRequest(
        header=to_header(request.time_s, frame),
        ride_id=request.ride_id,
        origin=_to_point(request.origin),
        destination=_to_point(request.destination),
        no_handoff=request.no_handoff,
        max_wait_s=float(request.max_wait_s),
    )


def from_request(request: msg.RideRequest, now_s: float) -> Request | Cancellation:
    if request.cancel:
        return Cancellation(request.ride_id)
    return Request(
        request.ride_id,
        from_stamp(request.header.stamp) or now_s,
        _from_point(request.origin),
        _from_point(request.destination),
        request.no_handoff,
        request.max_wait_s,
    )


def _to_goal(goal: Goal) -> msg.Goal:
    return msg.Goal(
        kind=int(goal.kind),
        ride_id=goal.ride_id,
        leg=goal.leg,
        pose=to_pose(goal.position, goal.heading_rad or 0.0),
        has_heading=goal.heading_rad is not None,
    )


def _from_goal(goal: msg.Goal) -> Goal:
    heading_rad = heading_rad_of(goal.pose) if goal.has_heading else None
    position = _from_point(goal.pose.position)
    return Goal(GoalKind(goal.kind), position, goal.ride_id, goal.leg, heading_rad)


def to_command(header: Header, command: Command) -> msg.VehicleCommand:
    goal, *next_goals = map(_to_goal, command.goals)
    return msg.VehicleCommand(
        header=header,
        vehicle_id=command.vehicle_id,
        epoch=command.epoch,
        command_id=command.command_id,
        goal=goal,
        next_goals=next_goals,
    )


def from_command(command: msg.VehicleCommand) -> Command:
    goals = tuple(map(_from_goal, [command.goal, *command.next_goals]))
    return Command(command.vehicle_id, command.epoch, command.command_id, goals)


def to_event(event: Event, frame: str) -> msg.VehicleEvent:
    return msg.VehicleEvent(
        header=to_header(event.time_s, frame),
        vehicle_id=event.vehicle_id,
        kind=int(event.kind),
        epoch=event.epoch,
        command_id=event.command_id,
        goal=_to_goal(event.goal),
        reason=event.reason,
    )


def from_event(event: msg.VehicleEvent, now_s: float) -> Event:
    return Event(
        from_stamp(event.header.stamp) or now_s,
        event.vehicle_id,
        EventKind(event.kind),
        event.epoch,
        event.command_id,
        _from_goal(event.goal),
        event.reason,
    )


def to_status(header: Header, status: RideStatus) -> msg.RideStatus:
    return msg.RideStatus(
        header=header,
        ride_id=status.ride_id,
        revision=status.revision,
        state=int(status.state),
        vehicle_id=status.vehicle_id,
        expected_pickup=to_stamp(status.expected_pickup_s),
        handoffs=status.handoffs,
        reason=status.reason,
    )


def from_status(status: msg.RideStatus) -> RideStatus:
    return RideStatus(
        status.ride_id,
        status.revision,
        RideState(status.state),
        status.vehicle_id,
        from_stamp(status.expected_pickup) or None,
        status.handoffs,
        status.reason,
    )


def to_handoff(header: Header, handoff: Handoff) -> msg.Handoff:
    return msg.Handoff(
        header=header,
        ride_id=handoff.ride_id,
        leg=handoff.leg,
        state=int(handoff.state),
        stop=_to_point(handoff.stop),
        giving_vehicle_id=handoff.giving_vehicle_id,
        taking_vehicle_id=handoff.taking_vehicle_id,
        expected_set_down=to_stamp(handoff.expected_set_down_s),
        expected_pickup=to_stamp(handoff.expected_pickup_s),
    )
