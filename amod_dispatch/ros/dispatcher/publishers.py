"""Publishes the dispatcher's outbox: its commands, ride statuses and handoffs."""

import math

from rclpy.node import Node
from std_msgs.msg import Header

from amod_dispatch.protocol import Outbox
from amod_dispatch.ros import topics
from amod_dispatch.ros.convert import fleet_messages, messages
from amod_dispatch.ros.dispatcher.status_publisher import StatusPublisher
from amod_dispatch.ros.dispatcher.vehicle_topics import VehicleTopics
from amod_dispatch.ros.graph import SubscriberWatch


class Publishers:
    def __init__(self, node: Node, vehicles: VehicleTopics, fleet_topics: bool) -> None:
        self._vehicles = vehicles
        self.statuses = StatusPublisher(node, fleet_topics)
        self._handoffs = topics.HANDOFFS.advertise(node)
        self._fleet_goals = topics.FLEET_GOALS.advertise(node) if fleet_topics else None
        self.goals_watch = SubscriberWatch(self._fleet_goals) if self._fleet_goals else None

    def publish(
        self, header: Header, outbox: Outbox, epoch: int, plan_ms: float, tick: int | None
    ) -> None:
        if outbox.statuses:
            self.statuses.publish(header, outbox.statuses, in_lockstep=tick is not None)
        for handoff in outbox.handoffs:
            self._handoffs.publish(messages.to_handoff(header, handoff))
        for command in outbox.commands:
            if publisher := self._vehicles.goals.get(command.vehicle_id):
                publisher.publish(messages.to_command(header, command))
        if self._fleet_goals and (outbox.commands or tick is not None or not math.isnan(plan_ms)):
            goals = fleet_messages.to_fleet_goals(header, epoch, outbox.commands)
            goals.plan_ms, goals.statuses_sent = plan_ms, self.statuses.statuses_sent
            goals.lockstep, goals.tick = tick is not None, tick or 0
            self._fleet_goals.publish(goals)
