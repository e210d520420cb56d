import re
import time
from contextlib import closing
from xml.etree import ElementTree

import pytest

from amod_dispatch.ros.dispatcher.heartbeat import Heartbeat
from amod_dispatch.ros.dispatcher.node import DispatcherNode
from amod_dispatch.ros.process import open_node
from amod_dispatch.ros.simulator.node import SimulatorNode
from amod_dispatch.runs.run import Run
from amod_dispatch.scenario.scenario import Scenario
from amod_dispatch.service.service import Service
from test.ros.peers import PATIENCE_S, new_namespace
from test.support import ROOT

# rclpy offers this only after Humble.
OPTIONAL = {("reply", "~/get_type_description")}


def granted(name):
    profile = ElementTree.parse(ROOT / "config/sros2_policy.xml").find(
        f".//profile[@node='{name}']"
    )
    return {(right, item.text) for rules in profile for right in rules.attrib for item in rules}


def used(node):
    """From the graph, as other nodes see it."""
    name, namespace = node.get_name(), node.get_namespace()
    queries = {
        "publish": node.get_publisher_names_and_types_by_node,
        "subscribe": node.get_subscriber_names_and_types_by_node,
        "reply": node.get_service_names_and_types_by_node,
        "request": node.get_client_names_and_types_by_node,
    }
    own = {
        "publish": {publisher.topic_name for publisher in node.publishers},
        "subscribe": {subscription.topic_name for subscription in node.subscriptions},
        "reply": {service.srv_name for service in node.services},
    }
    # Even a node's own endpoints take a moment to reach the graph.
    deadline = time.monotonic() + PATIENCE_S
    while any(len(queries[right](name, namespace)) < len(own[right]) for right in own):
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.05)
    return {
        (
            right,
            re.sub(
                r"^v\d+/",
                "*/",
                topic.replace(f"{namespace}/{name}/", "~/").removeprefix(f"{namespace}/"),
            ),
        )
        for right, query in queries.items()
        for topic, _ in query(name, namespace)
    }


def opened(name, *parameters):
    return open_node(name, ["--ros-args", "-r", f"__ns:={new_namespace()}", *parameters])


def test_the_dispatcher_has_exactly_the_rights_that_it_uses():
    scenario = Scenario.load("handoff", {"vehicle_ids": ("v0",)})
    service = Service(scenario)
    with (
        opened("dispatcher", "-p", "use_sim_time:=true") as node,
        closing(DispatcherNode(node, service)),
    ):
        Heartbeat(node).start(service)
        assert used(node) | OPTIONAL == granted("dispatcher")


def test_the_simulator_has_exactly_the_rights_that_it_uses():
    rights = set(OPTIONAL)
    for name, fleet_topics in (("manhattan", True), ("handoff", False)):
        given = {"fleet_topics": fleet_topics, "time_scale": 1.0, "vehicles": 2}
        scenario = Scenario.load(name, given)
        with opened("simulator") as node:
            SimulatorNode(node, Run(scenario))
            rights |= used(node)
    assert rights == granted("simulator")


@pytest.mark.parametrize("name", ["taxi_1", "booking", "operator"])
def test_the_others_have_only_rights_that_the_dispatcher_answers(name):
    opposite = {"publish": "subscribe", "subscribe": "publish", "request": "reply"}
    answered = {(opposite[right], topic.replace("taxi_1", "*")) for right, topic in granted(name)}
    assert set() < answered <= granted("dispatcher")
