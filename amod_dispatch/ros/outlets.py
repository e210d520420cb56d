"""Publishes the dispatcher's outbox."""

import math

from rclpy.node import Node
from std_msgs.msg import Header

from amod_dispatch.dispatch.protocol import Outbox, RideStatus
from amod_dispatch.ros import conversions, fleet_conversions, topics
from amod_dispatch.ros.vehicle_topics import VehicleTopics


class Outlets:
    def __init__(self, node: Node, vehicles: VehicleTopics, fleet_topics: bool) -> None:
        self._vehicles = vehicles
        self._statuses = topics.RIDE_STATUS.advertise(node)
        self._handoffs = topics.HANDOFFS.advertise(node)
        self._fleet_goals = topics.FLEET_GOALS.advertise(node) if fleet_topics else None
        self._fleet_statuses = topics.FLEET_STATUSES.advertise(node) if fleet_topics else None
        self._statuses_sent = self._listeners = 0

    def has_new_listener(self) -> bool:
        """On `fleet_goals`, which holds only changes, so a newcomer needs them all again."""
        before = self._listeners
        self._listeners = self._fleet_goals.get_subscription_count() if self._fleet_goals else 0
        return self._listeners > before

    def publish(
        self, header: Header, outbox: Outbox, epoch: int, plan_ms: float, tick: int | None
    ) -> None:
        if outbox.statuses:
            self._publish_statuses(header, outbox.statuses, in_lockstep=tick is not None)
        for handoff in outbox.handoffs:
            self._handoffs.publish(conversions.to_handoff(header, handoff))
        for command in outbox.commands:
            if publisher := self._vehicles.goals.get(command.vehicle_id):
                publisher.publish(conversions.to_command(header, command))
        if self._fleet_goals and (outbox.commands or tick is not None or not math.isnan(plan_ms)):
            goals = fleet_conversions.to_fleet_goals(header, epoch, outbox.commands)
            goals.plan_ms, goals.statuses_sent = plan_ms, self._statuses_sent
            goals.lockstep, goals.tick = tick is not None, tick or 0
            self._fleet_goals.publish(goals)

    def _publish_statuses(
        self, header: Header, statuses: list[RideStatus], in_lockstep: bool
    ) -> None:
        self._statuses_sent += len(statuses)
        if batches := self._fleet_statuses:
            batches.publish(fleet_conversions.to_fleet_statuses(header, statuses))
            # One message each would take longer than the rest of a large simulation.
            is_heard = batches.get_subscription_count() > 0
            if in_lockstep and is_heard and not self._statuses.get_subscription_count():
                return
        for status in statuses:
            self._statuses.publish(conversions.to_status(header, status))
