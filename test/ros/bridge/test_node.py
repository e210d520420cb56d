import signal
import subprocess
from contextlib import ExitStack

import pytest
from std_srvs.srv import SetBool, Trigger

from amod_dispatch import msg
from amod_dispatch.protocol import EventKind, Request
from amod_dispatch.ros import topics
from amod_dispatch.ros.convert import messages
from test.needs import require
from test.ros.bridge.harness import StubDispatcher, bridge, make_stack, robot, stub_and_bridge
from test.ros.peers import (
    PATIENCE_S,
    call,
    collect,
    new_namespace,
    node_command,
    open_peer,
    own_lines,
    running,
    spin_until,
)
from test.support import PLAIN, ROOT
from test.vehicle.bridge.rig import DROPOFF, HOLD, PICKUP, rebalance

INTERFACES = {"plain": "geometry_msgs", "nav2": "nav2_msgs", "autoware": "autoware_adapi_v1_msgs"}


@pytest.mark.parametrize("kind", INTERFACES)
def test_a_ride_with_a_handoff_under_the_real_dispatcher(kind):
    """Each robot is a process. The second has its own ROS domain, and its own map."""
    require(INTERFACES[kind])
    fleet, timer = new_namespace(), {"confirm_by": "timer", "stop_time_s": 0.2}
    site = {**PLAIN, "area": [0, -5, 30, 5], "tick_s": 0.1, "plan_deadline_s": 60}
    dispatcher = node_command("dispatcher", fleet, policy="test.vehicle.bridge.relay:Relay", **site)
    with open_peer(fleet) as peer, ExitStack() as stack:
        domain_id = (peer.context.get_domain_id() + 1) % 100
        elsewhere = {"stack_domain_id": domain_id, "stack_origin": [30, 0]}
        for process in (
            running(dispatcher, cwd=ROOT),
            robot(kind, f"{fleet}/stacks/a"),
            robot(kind, f"{fleet}/stacks/b", -5, domain_id),
            bridge(kind, f"{fleet}/a", f"{fleet}/stacks/a", **timer),
            bridge(kind, f"{fleet}/b", f"{fleet}/stacks/b", **timer, **elsewhere),
        ):
            stack.enter_context(process)
        statuses, handoffs = collect(peer, topics.RIDE_STATUS), collect(peer, topics.HANDOFFS)
        poses = {name: collect(peer, topics.ODOM.of(name)) for name in "ab"}
        commands = [collect(peer, topics.GOAL.of(name)) for name in "ab"]
        health, requests = collect(peer, topics.DIAGNOSTICS), topics.REQUESTS.advertise(peer)

        def is_all_well():
            own = [d.status[0] for d in health if d.status[0].name == f"{fleet}/dispatcher"]
            figures = {item.key: item.value for item in own[-1].values} if own else {}
            return (figures.get("vehicles"), figures.get("out_of_service")) == ("2", "0")

        spin_until(peer, lambda: all(commands) and is_all_well())
        request = messages.to_request(Request("ann", 0, (2, 0), (28, 0)), "map")
        spin_until(peer, lambda: statuses, lambda: requests.publish(request))
        spin_until(peer, lambda: statuses[-1].state >= msg.RideStatus.COMPLETED)

    assert (statuses[-1].state, statuses[-1].handoffs) == (msg.RideStatus.COMPLETED, 1)
    handoff = handoffs[-1]
    assert {handoff.giving_vehicle_id, handoff.taking_vehicle_id} == {"a", "b"}
    ends = {name: received[-1].pose.pose.position.x for name, received in poses.items()}
    assert ends[handoff.giving_vehicle_id] == pytest.approx(handoff.stop.x, abs=0.5)
    assert ends[handoff.taking_vehicle_id] == pytest.approx(28, abs=0.5)


def test_a_rider_confirmed_by_service_outlasts_a_killed_bridge():
    with stub_and_bridge("plain") as (stub, first):
        node, namespace = stub.node, stub.node.get_namespace()
        body = make_stack("plain", node).body
        assert not call(node, Trigger, "cab/confirm_boarding").success
        stub.command(PICKUP)
        stub.wait_for(EventKind.ARRIVED)
        assert call(node, Trigger, "cab/confirm_boarding").message == "ann has boarded"
        first.kill()

        with bridge("plain", f"{namespace}/cab", namespace) as second:
            stub.command(HOLD)
            assert stub.wait_for(EventKind.REFUSED).goal == PICKUP
            stub.command(DROPOFF)
            stub.wait_for(EventKind.ARRIVED)
            assert call(node, Trigger, "cab/confirm_alighting").success
            assert call(node, SetBool, "cab/set_failed", data=True).success
            assert stub.wait_for(EventKind.FAILED).goal == DROPOFF
            assert call(node, SetBool, "cab/set_failed", data=False).success

            stub.command(rebalance(9000))
            stub.until(lambda: body.goal.position == (9000, 0))
            second.send_signal(signal.SIGTERM)
            stub.until(lambda: body.goal.position != (9000, 0))
            assert second.wait(PATIENCE_S) == 0


@pytest.mark.parametrize("kind", ["nav2", "autoware"])
def test_the_drive_goes_on_after_the_stack_is_killed(kind):
    require(INTERFACES[kind])
    namespace = new_namespace()
    with open_peer(namespace) as node, bridge(kind, f"{namespace}/cab", namespace):
        stub = StubDispatcher(node)
        with robot(kind, namespace) as first:
            stub.command(rebalance(900))
            stub.until(lambda: stub.poses and stub.poses[-1].pose.pose.position.x > 8)
            first.kill()
        with robot(kind, namespace, x=890):
            assert stub.wait_for(EventKind.ARRIVED).goal == rebalance(900)


@pytest.mark.parametrize(
    ("namespace", "parameters", "status", "message"),
    [
        ("/", {}, 2, "takes its vehicle's id from its namespace"),
        ("/cab", {"pose_topic": "/cab/odom"}, 2, "the bridge itself publishes /cab/odom"),
        ("/cab", {"stack": "nav2"}, 1, "needs the ROS package nav2_msgs"),
        ("/cab", {"stack_projection": "54SUE"}, 2, "set origin too"),
    ],
)
def test_a_bridge_that_cannot_start_says_why_in_one_line(namespace, parameters, status, message):
    command = node_command("bridge", namespace, **parameters)
    command[2] = f"import sys; sys.modules['nav2_msgs'] = None; {command[2]}"
    result = subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE_S)
    (line,) = own_lines(result.stderr, "bridge")
    assert (result.returncode, message in line) == (status, True)
