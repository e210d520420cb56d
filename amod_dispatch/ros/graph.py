"""Finds other nodes' topics, publishers and subscribers in the ROS graph."""

from rclpy.node import Node
from rclpy.publisher import Publisher

from amod_dispatch.ros.topics import ODOM, Topic


class SubscriberWatch:
    """Notices when a publisher gains a subscriber, which has missed its earlier messages."""

    def __init__(self, publisher: Publisher) -> None:
        self._publisher, self._count = publisher, 0

    def has_new_subscriber(self) -> bool:
        before, self._count = self._count, self._publisher.get_subscription_count()
        return self._count > before


def publisher_ids(node: Node, topic: str) -> set[bytes]:
    """The DDS ids of a topic's publishers, which are new each time that their node starts."""
    return {bytes(peer.endpoint_gid) for peer in node.get_publishers_info_by_topic(topic)}


def namespaces_with(node: Node, topic: Topic) -> list[str]:
    """The namespaces that have a topic of this name and type, in order. The root is "/"."""
    return sorted(
        name.removesuffix(f"/{topic.name}") or "/"
        for name, type_names in node.get_topic_names_and_types()
        if name.endswith(f"/{topic.name}") and topic.type_name in type_names
    )


def vehicle_ids(node: Node) -> list[str]:
    """The vehicles that have a `<vehicle>/odom` topic in the node's namespace."""
    places = (namespace.rpartition("/") for namespace in namespaces_with(node, ODOM))
    return [name for fleet, _, name in places if name and (fleet or "/") == node.get_namespace()]
