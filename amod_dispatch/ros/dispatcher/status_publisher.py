"""Publishes ride statuses, and brings a subscriber that starts late up to date."""

from itertools import islice

from rclpy.node import Node
from rclpy.qos import DurabilityPolicy
from std_msgs.msg import Header

from amod_dispatch.dispatch.dispatcher import Dispatcher
from amod_dispatch.protocol import RideStatus
from amod_dispatch.ros import topics
from amod_dispatch.ros.convert import fleet_messages, messages
from amod_dispatch.ros.timers import steady_timer

_DISCOVERY_PERIOD_S = 0.5
_REPEATS_AT_ONCE = 40
"""How many old statuses are sent again at a time, so that new ones do not queue behind them."""


class StatusPublisher:
    """Publishes on `ride_status` and `fleet_statuses`.

    DDS replays only the latest statuses to a late subscriber. An open ride's status may be older
    than those, so all the open rides' statuses are then sent again.
    """

    def __init__(self, node: Node, fleet_topics: bool) -> None:
        self._node = node
        self._singles = topics.RIDE_STATUS.advertise(node)
        self._batches = topics.FLEET_STATUSES.advertise(node) if fleet_topics else None
        self.statuses_sent = self._batches_sent = 0
        self._subscribers: set[bytes] = set()
        self._has_late_subscriber = False
        self._to_repeat: dict[str, None] = {}
        steady_timer(node, _DISCOVERY_PERIOD_S, self._find_late_subscribers)

    def publish(self, header: Header, statuses: list[RideStatus], in_lockstep: bool) -> None:
        self.statuses_sent += len(statuses)
        if self._batches:
            self._batches_sent += 1
            self._batches.publish(fleet_messages.to_fleet_statuses(header, statuses))
            # One message per status would take longer than the rest of a large simulation.
            is_large = in_lockstep and self.statuses_sent > topics.STATUSES_KEPT
            if is_large and not self._singles.get_subscription_count():
                return
        for status in statuses:
            self._singles.publish(messages.to_status(header, status))

    def repeats(self, dispatcher: Dispatcher) -> list[RideStatus]:
        """The next few statuses that a late subscriber may have missed."""
        if self._has_late_subscriber:
            self._to_repeat |= dict.fromkeys(dispatcher.open_ride_ids()[0])
            self._has_late_subscriber = False
        ride_ids = list(islice(self._to_repeat, _REPEATS_AT_ONCE))
        for ride_id in ride_ids:
            del self._to_repeat[ride_id]
        return dispatcher.statuses(ride_ids)

    def _find_late_subscribers(self) -> None:
        node, before, self._subscribers = self._node, self._subscribers, set()
        for topic, sent in (
            (topics.RIDE_STATUS, self.statuses_sent),
            (topics.FLEET_STATUSES, self._batches_sent),
        ):
            found = {
                bytes(peer.endpoint_gid)
                for peer in node.get_subscriptions_info_by_topic(topic.name)
                if peer.qos_profile.durability == DurabilityPolicy.TRANSIENT_LOCAL
            }
            # Half, since more may be published before DDS has replayed the history.
            has_lost_history = sent > (topic.publisher_depth or 0) / 2
            self._has_late_subscriber |= has_lost_history and not found <= before
            self._subscribers |= found
