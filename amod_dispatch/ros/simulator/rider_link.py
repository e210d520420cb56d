"""Publishes the simulated riders' requests, in batches if many, and takes their statuses."""

from collections.abc import Sequence

from rclpy.node import Node
from std_msgs.msg import Header

import amod_dispatch.msg as msg
from amod_dispatch.protocol import Cancellation, Request, RideStatus
from amod_dispatch.ros import topics
from amod_dispatch.ros.convert import fleet_messages, messages
from amod_dispatch.runs.run import Run

FEWEST_RIDES_TO_BATCH = 5000


class RiderLink:
    def __init__(self, node: Node, run: Run) -> None:
        self._simulator = run.simulator
        self.statuses_received = 0
        self._requests = topics.REQUESTS.advertise(node)
        self._batches = None
        if run.scenario.settings.fleet_topics:
            # Batches are used, since one tick's statuses can overflow the `ride_status` queue.
            topics.FLEET_STATUSES.subscribe(node, self._on_statuses)
            if run.simulator.total_rides >= FEWEST_RIDES_TO_BATCH:
                self._batches = topics.FLEET_REQUESTS.advertise(node)
        else:
            topics.RIDE_STATUS.subscribe(node, self._on_status)

    def is_connected(self) -> bool:
        publishers = filter(None, (self._requests, self._batches))
        return all(publisher.get_subscription_count() for publisher in publishers)

    def publish(self, header: Header, requests: Sequence[Request | Cancellation]) -> None:
        # A second subscriber to `requests`, besides the dispatcher, still gets them all.
        if self._batches and requests and self._requests.get_subscription_count() < 2:
            self._batches.publish(fleet_messages.to_fleet_requests(header, requests))
        else:
            for request in requests:
                self._requests.publish(messages.to_request(request, header.frame_id))

    def _on_status(self, status: msg.RideStatus) -> None:
        self._handle_statuses([messages.from_status(status)])

    def _on_statuses(self, statuses: msg.FleetStatuses) -> None:
        self._handle_statuses(fleet_messages.from_fleet_statuses(statuses))

    def _handle_statuses(self, statuses: list[RideStatus]) -> None:
        self.statuses_received += len(statuses)
        self._simulator.external_riders.handle_statuses(statuses)
        self._simulator.handle_statuses(statuses)
