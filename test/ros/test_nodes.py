import json
import signal
import subprocess
import threading
from contextlib import closing

import pytest
from rcl_interfaces.srv import DescribeParameters

from amod_dispatch import msg
from amod_dispatch.protocol import Request
from amod_dispatch.ros import topics
from amod_dispatch.ros.convert import messages
from amod_dispatch.ros.dispatcher.node import DispatcherNode
from amod_dispatch.scenario.scenario import Scenario
from amod_dispatch.service.service import Service
from test.ros.peers import (
    PATIENCE_S,
    UNHURRIED,
    collect,
    light_command,
    new_namespace,
    node_command,
    open_peer,
    own_lines,
    ros_arguments,
    running,
    spin_until,
)
from test.support import ROOT


def test_a_ride_and_a_handoff_with_only_per_vehicle_topics(tmp_path):
    namespace = new_namespace()
    shared = {"scenario": "handoff", "fleet_topics": "false"}
    relay = {"policy": "test.vehicle.bridge.relay:Relay", "use_sim_time": "true", **UNHURRIED}
    # With a deadline, the dispatcher might have the giver collect its own rider.
    relay["max_standing_s"] = 86_400
    simulator_arguments = ros_arguments(namespace, time_scale=200, out=tmp_path, **shared)
    with (
        open_peer(namespace) as peer,
        running(node_command("dispatcher", namespace, **relay, **shared), cwd=ROOT) as dispatcher,
        running(light_command("simulator", *simulator_arguments), cwd=ROOT) as sim,
    ):
        handoffs = collect(peer, topics.HANDOFFS)
        spin_until(peer, lambda: any(handoff.state == handoff.COLLECTED for handoff in handoffs))
        names = {name.removeprefix(namespace) for name, _ in peer.get_topic_names_and_types()}
        assert sim.wait(PATIENCE_S) == 0
        dispatcher.send_signal(signal.SIGINT)
        assert dispatcher.wait(PATIENCE_S) == 0
    assert {"/v0/odom", "/v0/goal"} <= names
    assert not {"/fleet_state", "/fleet_goals"} & names
    collected = next(handoff for handoff in handoffs if handoff.state == handoff.COLLECTED)
    assert {collected.giving_vehicle_id, collected.taking_vehicle_id} == {"v0", "v1"}
    summary = json.loads((tmp_path / "summary.json").read_text())
    assert summary["completed"] == 3 and summary["handoffs"] > 0


def test_parameters_are_described_and_bad_messages_are_survived():
    namespace = new_namespace()
    with open_peer(namespace) as peer, running(node_command("dispatcher", namespace, tick_s=1)):
        client = peer.create_client(DescribeParameters, "dispatcher/describe_parameters")
        diagnostics, statuses = collect(peer, topics.DIAGNOSTICS), collect(peer, topics.RIDE_STATUS)
        events, requests = topics.VEHICLE_EVENTS.advertise(peer), topics.REQUESTS.advertise(peer)

        def send():
            events.publish(msg.VehicleEvent(kind=99))
            requests.publish(messages.to_request(Request("x", 1, (0, 0), (5, 5)), "odom"))

        def own():
            return [d.status[0] for d in diagnostics if d.status[0].name.startswith(namespace)]

        spin_until(peer, lambda: len(statuses) > 3 and own() and client.service_is_ready(), send)
        answer = client.call_async(DescribeParameters.Request(names=["tick_s"]))
        spin_until(peer, answer.done)
    assert answer.result().descriptors[0].description == "Time between plans."
    assert statuses[0].reason == "the request is in the frame 'odom', not 'map'"
    assert own()[0].message.startswith("no vehicle has been heard")


@pytest.mark.parametrize(
    ("node", "parameters", "message"),
    [
        ("dispatcher", {"tik_s": 1}, "unknown setting 'tik_s'; did you mean 'tick_s'"),
        ("dispatcher", {"speed_m_per_s": -1}, "parameter speed_m_per_s: expected a number"),
        ("simulator", {"fleet_topics": "false"}, "lockstep needs fleet_topics"),
    ],
)
def test_a_bad_parameter_gets_one_line(node, parameters, message):
    command = node_command(node, new_namespace(), **parameters)
    result = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE_S)
    (line,) = own_lines(result.stderr, node)
    assert (result.returncode, message in line) == (2, True)


@pytest.mark.parametrize(
    ("right", "wrong", "line"),
    [
        ("dispatcher", "dispacher", 1),
        ("ros__parameters", "ros_parameters", 2),
        ("vehicles", "vehicels", 4),
    ],
)
def test_a_typo_in_a_parameter_file_gets_its_line(tmp_path, right, wrong, line):
    text = "/**/dispatcher:\n  ros__parameters:\n    tick_s: 5.0\n    vehicles: 3\n"
    (tmp_path / "p.yaml").write_text(text.replace(right, wrong))
    command = [*node_command("dispatcher", new_namespace()), "--params-file", tmp_path / "p.yaml"]
    result = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE_S)
    assert result.returncode == 2
    assert f"p.yaml, line {line}" in result.stderr
    assert f"'{wrong}'; did you mean '{right}'?" in result.stderr


def test_a_solve_does_not_block_incoming_messages():
    solving, release = threading.Event(), threading.Event()

    class Slow:
        def plan(self, snapshot):
            solving.set()
            release.wait(PATIENCE_S)
            solving.clear()
            return snapshot.plan

    scenario = Scenario.load("downtown", {"tick_s": 0.1, "policy": lambda context: Slow()})
    with (
        open_peer(new_namespace()) as node,
        closing(DispatcherNode(node, Service(scenario))),
    ):
        statuses, requests = collect(node, topics.RIDE_STATUS), topics.REQUESTS.advertise(node)
        spin_until(node, solving.is_set)
        request = messages.to_request(Request("x", 0, (0, 0), (5, 5)), "map")
        spin_until(node, lambda: statuses, lambda: requests.publish(request))
        assert solving.is_set()
        release.set()
    assert statuses[0].state == msg.RideStatus.WAITING
