"""Connects the simulated vehicles to the dispatcher, on fleet-wide topics or on their own."""

import math
from collections.abc import Sequence

from rclpy.node import Node
from std_msgs.msg import Header

import amod_dispatch.msg as msg
from amod_dispatch.protocol import Command, Event, Poses
from amod_dispatch.ros import topics
from amod_dispatch.ros.convert import fleet_messages, messages
from amod_dispatch.runs.run import Run


class FleetWideLink:
    """Sends all vehicles' poses and events on `fleet_state`, and takes `fleet_goals`."""

    def __init__(self, node: Node, run: Run) -> None:
        self._node = node
        self._run = run
        self.tick: int | None = None
        """The number of the current tick in lockstep, and otherwise None."""
        self.requests_sent = 0
        self.answer: msg.FleetGoals | None = None
        """The dispatcher's answer to the latest tick that it has planned in lockstep."""
        topics.FLEET_GOALS.subscribe(node, self._on_goals)
        self._state = topics.FLEET_STATE.advertise(node)

    def is_connected(self) -> bool:
        publishers = self._node.count_publishers(topics.FLEET_GOALS.name)
        return bool(publishers and self._state.get_subscription_count())

    def publish(self, header: Header, poses: Poses, events: Sequence[Event]) -> None:
        state = fleet_messages.to_fleet_state(header, poses, events)
        if self.tick is not None:
            state.lockstep, state.tick = True, self.tick
            state.requests_sent = self.requests_sent
        self._state.publish(state)

    def _on_goals(self, goals: msg.FleetGoals) -> None:
        _handle_commands(self._run, fleet_messages.from_fleet_goals(goals))
        if not math.isnan(goals.plan_ms):
            self._run.plan_ms.append(goals.plan_ms)
        if goals.lockstep:
            self.answer = goals


class PerVehicleLink:
    """Uses `<vehicle>/odom`, `<vehicle>/goal` and `vehicle_events`, as real vehicles do."""

    def __init__(self, node: Node, run: Run) -> None:
        self._run = run
        self._events = topics.VEHICLE_EVENTS.advertise(node)
        self._odometry = {}
        for vehicle_id in run.simulator.vehicle_ids:
            topics.GOAL.of(vehicle_id).subscribe(node, self._on_command)
            self._odometry[vehicle_id] = topics.ODOM.of(vehicle_id).advertise(node)

    def is_connected(self) -> bool:
        publishers = self._events, *self._odometry.values()
        return all(publisher.get_subscription_count() for publisher in publishers)

    def publish(self, header: Header, poses: Poses, events: Sequence[Event]) -> None:
        rows = zip(poses.vehicle_id, poses.position.tolist(), poses.heading_rad, strict=True)
        for vehicle_id, position, heading_rad in rows:
            odometry = messages.to_odometry(header, vehicle_id, position, heading_rad)
            self._odometry[vehicle_id].publish(odometry)
        for event in events:
            self._events.publish(messages.to_event(event, header.frame_id))

    def _on_command(self, command: msg.VehicleCommand) -> None:
        _handle_commands(self._run, [messages.from_command(command)])


def _handle_commands(run: Run, commands: list[Command]) -> None:
    run.simulator.external_riders.handle_commands(commands)
    run.simulator.handle_commands(commands)
