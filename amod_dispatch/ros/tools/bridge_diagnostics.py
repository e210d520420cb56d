"""Collects the statuses that a fleet's bridges publish on /diagnostics."""

from diagnostic_msgs.msg import DiagnosticArray, DiagnosticStatus
from rclpy.node import Node

from amod_dispatch.ros import topics


class BridgeDiagnostics:
    def __init__(self, node: Node) -> None:
        self._node = node
        self._namespace = node.get_namespace().rstrip("/")
        self.latest: dict[str, DiagnosticStatus] = {}
        """Each bridge's latest status, by vehicle id."""
        topics.DIAGNOSTICS.subscribe(node, self._on_diagnostics)

    def have_all_reported(self) -> bool:
        """Whether every bridge that has been discovered has published a status."""
        peers = self._node.get_publishers_info_by_topic(topics.DIAGNOSTICS.name)
        bridges = (peer for peer in peers if peer.node_name == "bridge")
        places = (bridge.node_namespace.rpartition("/") for bridge in bridges)
        return all(name in self.latest for fleet, _, name in places if fleet == self._namespace)

    def _on_diagnostics(self, diagnostics: DiagnosticArray) -> None:
        for status in diagnostics.status:
            if status.name == f"{self._namespace}/{status.hardware_id}/bridge":
                self.latest[status.hardware_id] = status
