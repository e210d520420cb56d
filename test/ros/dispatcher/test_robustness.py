import subprocess
import threading
from contextlib import closing, contextmanager

import pytest
from rclpy.qos import qos_profile_sensor_data
from rclpy.serialization import serialize_message
from rosgraph_msgs.msg import Clock

from amod_dispatch import msg, srv
from amod_dispatch.protocol import Request
from amod_dispatch.ros import topics
from amod_dispatch.ros.convert import messages
from amod_dispatch.ros.dispatcher.node import DispatcherNode
from amod_dispatch.ros.process import open_node
from amod_dispatch.scenario.scenario import Scenario
from amod_dispatch.service.service import Service
from benchmarks.kill_campaign import campaign
from test.ros.peers import (
    PATIENCE_S,
    collect,
    new_namespace,
    node_command,
    open_peer,
    ros_arguments,
    running,
    spin_until,
)


class Peers:
    """One parked vehicle, one client, and an operator."""

    def __init__(self, node):
        self.node, self.namespace = node, node.get_namespace()
        self.statuses, self.commands = (
            collect(node, topics.RIDE_STATUS),
            collect(node, topics.GOAL.of("cab")),
        )
        self.diagnostics = collect(node, topics.DIAGNOSTICS)
        self.odometry, self.requests = (
            topics.ODOM.of("cab").advertise(node),
            topics.REQUESTS.advertise(node),
        )
        self.stamp_s = 0

    def publish(self, ride_id="x"):
        header = messages.to_header(self.stamp_s, "map")
        self.odometry.publish(messages.to_odometry(header, "cab", (0, 0), 0))
        self.requests.publish(messages.to_request(Request(ride_id, 0, (90, 0), (500, 5)), "map"))

    def until(self, is_done):
        spin_until(self.node, is_done, self.publish)

    def is_assigned(self):
        return self.statuses and self.statuses[-1].state == msg.RideStatus.ASSIGNED

    def health(self):
        return " ".join(
            d.status[0].message
            for d in self.diagnostics
            if d.status[0].name.startswith(self.namespace)
        )

    def call(self, kind, name, **fields):
        client = self.node.create_client(kind, name)
        self.until(client.service_is_ready)
        answer = client.call_async(kind.Request(**fields))
        self.until(answer.done)
        return answer.result()


@contextmanager
def peers_with_dispatcher(policy=None, **parameters):
    maker = (lambda context: policy) if policy else "horizon"
    scenario = Scenario.load("handoff", {"tick_s": 0.2, "policy": maker})
    service = Service(scenario)
    with (
        open_node("dispatcher", ros_arguments(new_namespace(), **parameters)) as node,
        closing(DispatcherNode(node, service)),
    ):
        yield Peers(node)


@pytest.mark.parametrize("cause", ["missed its deadline", "failed with ZeroDivisionError"])
def test_a_late_or_failed_plan_falls_back_and_says_so(cause):
    release = threading.Event()

    class Broken:
        def plan(self, snapshot):
            release.wait(PATIENCE_S if "deadline" in cause else 0)
            return 1 / 0

    with peers_with_dispatcher(Broken()) as peers:
        peers.until(lambda: peers.is_assigned() and cause in peers.health())
        release.set()
    assert peers.statuses[-1].vehicle_id == "cab"


def test_mismatched_qos_and_clocks_are_named():
    with peers_with_dispatcher() as peers:
        peers.node.create_publisher(msg.VehicleEvent, "vehicle_events", qos_profile_sensor_data)
        peers.stamp_s = 5
        peers.until(lambda: "cab/odom" in peers.health() and "vehicle_events" in peers.health())
    assert "dispatcher cannot be heard on vehicle_events: its QoS is best effort" in peers.health()
    assert "the stamps of cab/odom are far behind" in peers.health()


def test_it_goes_on_ticking_after_the_clock_jumps_back():
    with peers_with_dispatcher(use_sim_time="true") as peers:
        clock, times_s = topics.CLOCK.advertise(peers.node), iter(range(90_000, 10**6))

        def advance(publish):
            clock.publish(Clock(clock=messages.to_stamp(next(times_s) / 10)))
            publish()

        plans = collect(peers.node, topics.FLEET_GOALS)
        spin_until(peers.node, lambda: len(plans) > 2, lambda: advance(lambda: None))
        times_s = iter(range(1000, 10**6))
        spin_until(peers.node, peers.is_assigned, lambda: advance(peers.publish))
    assert messages.from_stamp(peers.statuses[-1].expected_pickup) < 9000


def test_text_that_is_not_utf8_does_not_stop_it():
    with peers_with_dispatcher() as peers:
        raw = serialize_message(msg.RideRequest(ride_id="abcd")).replace(
            b"abcd", b"\xff\xfe\xfd\xfc"
        )
        peers.until(peers.requests.get_subscription_count)
        peers.requests.publish(raw)
        peers.until(lambda: any(status.ride_id == "x" for status in peers.statuses))
    assert peers.statuses


def test_an_operators_orders_and_the_rides_outlast_a_kill():
    namespace = new_namespace()
    command = node_command("dispatcher", namespace, tick_s=0.2, scenario="handoff")
    with open_peer(namespace) as peer:
        peers = Peers(peer)
        with running(command) as first:
            peers.until(peers.is_assigned)
            assert not peers.call(srv.SetVehicleState, "set_vehicle_state", vehicle_id="?").success
            assert peers.call(
                srv.SetVehicleState, "set_vehicle_state", vehicle_id="cab", state=1
            ).success
            peers.until(lambda: not peers.is_assigned())
            assert peers.call(srv.SetPaused, "set_paused", paused=True).success
            first.kill()
        epoch, revision = peers.commands[-1].epoch, peers.statuses[-1].revision
        with running(command):
            peers.until(lambda: peers.commands[-1].epoch > epoch)
            peers.diagnostics.clear()
            peers.until(lambda: "paused" in peers.health())
            assert peers.call(
                srv.CloseRide, "close_ride", ride_id="x", reason="closed road"
            ).success
            peers.until(lambda: peers.statuses[-1].state == msg.RideStatus.FAILED)
    assert (peers.statuses[-1].revision, peers.statuses[-1].reason) == (
        revision + 1,
        "closed road",
    )


@pytest.mark.parametrize(
    ("parameters", "message"), [({}, "in use by another"), ({"journal": "off"}, "already running")]
)
def test_a_second_dispatcher_says_why_it_will_not_start(parameters, message):
    namespace = new_namespace()
    with open_peer(namespace) as peer, running(node_command("dispatcher", namespace)) as first:
        beats = collect(peer, topics.HEARTBEAT)
        spin_until(peer, lambda: beats)
        command = node_command("dispatcher", namespace, **parameters)
        second = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE_S)
        assert first.poll() is None
    assert (second.returncode, message in second.stderr) == (2, True)


def test_a_node_that_starts_late_gets_the_goals_and_statuses():
    with peers_with_dispatcher() as peers:
        events = topics.VEHICLE_EVENTS.advertise(peers.node)
        peers.until(lambda: peers.commands and peers.commands[-1].goal.ride_id)
        command = peers.commands[-1]
        events.publish(
            msg.VehicleEvent(vehicle_id="cab", epoch=command.epoch, command_id=command.command_id)
        )
        late = Peers(peers.node)
        fleet_goals = collect(peers.node, topics.FLEET_GOALS)
        spin_until(
            peers.node,
            lambda: late.commands and late.is_assigned() and any(g.vehicle_id for g in fleet_goals),
        )
    assert late.commands[0].goal.ride_id == "x"


def test_the_elder_dispatcher_wins_the_fleet_back_and_the_younger_stops():
    namespace = new_namespace()
    command = node_command("dispatcher", namespace, scenario="handoff")
    with open_peer(namespace) as peer, running(command, stderr=subprocess.PIPE) as dispatcher:
        peers, rival = Peers(peer), topics.HEARTBEAT.advertise(peer)
        peers.until(lambda: peers.commands)
        younger = msg.Heartbeat(started_ns=2**63, epoch=peers.commands[-1].epoch + 1000)
        spin_until(
            peer, lambda: peers.commands[-1].epoch > younger.epoch, lambda: rival.publish(younger)
        )
        spin_until(peer, dispatcher.poll, lambda: rival.publish(msg.Heartbeat(started_ns=1)))
        assert "already running" in dispatcher.stderr.read()


def test_a_short_campaign_of_kills_loses_no_ride():
    outcome = campaign(kills=4, end="07:20", time_scale=50)
    assert outcome.rides > 50
    assert outcome.mishandled == []
