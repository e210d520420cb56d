from amod_dispatch.protocol import EventKind
from amod_dispatch.vehicle.stacks.autoware.api import PLANNER_FAILED, Call, Mode, RouteState
from test.needs import require
from test.ros.bridge.harness import make_stack, stub_and_bridge
from test.vehicle.bridge.rig import HOLD, PICKUP, rebalance
from test.vehicle.bridge.stand_ins import AutowareOnABlock

srv = require("autoware_adapi_v1_msgs.srv")
SET, CHANGE, CLEAR, ENGAGE, STOP = Call


def test_the_error_code_is_autowares():
    assert srv.SetRoutePoints.Response.ERROR_PLANNER_FAILED == PLANNER_FAILED


def test_rerouting_engaging_again_refusals_and_a_persons_stop():
    with stub_and_bridge("autoware", allow_goal_modification=True) as (stub, _):
        stack = make_stack("autoware", stub.node)
        autoware = stack.autoware

        def drive_off():
            stub.command(rebalance(900, heading_rad=0))
            stub.until(lambda: autoware.state.is_engaged)
            start_x = stack.body.pose.position[0]
            stub.until(lambda: stub.poses and stub.poses[-1].pose.pose.position.x > start_x + 4)

        def divert():
            autoware.calls.clear()
            stub.command(rebalance(round(stack.body.pose.position[0]) + 20, heading_rad=0))
            stub.wait_for(EventKind.ARRIVED)
            return autoware.calls

        drive_off()
        assert divert() == [CHANGE]
        drive_off()
        assert autoware.calls == [CHANGE, CLEAR, SET, ENGAGE]
        autoware.is_reroute_safe = False
        stub.command(rebalance(950, heading_rad=0))
        stub.until(lambda: autoware.calls[-2:] == [CHANGE, CHANGE])
        autoware.is_reroute_safe = True
        stub.until(lambda: autoware.route.position[0] == 950)
        request = stack.requests[-1]
        assert (request.header.frame_id, request.option.allow_goal_modification) == ("map", True)

        stub.command(rebalance(2000))
        assert stub.wait_for(EventKind.REFUSED).reason == "Autoware found no route: empty route"

        drive_off()
        autoware.set(is_in_emergency=True)
        assert "emergency stop" in stub.wait_for(EventKind.OUT_OF_SERVICE).reason
        autoware.set(is_in_emergency=False)
        stub.events.clear()
        stub.wait_for(EventKind.IN_SERVICE)

        autoware.set(mode=Mode.STOP)
        assert "somebody has stopped" in stub.wait_for(EventKind.OUT_OF_SERVICE).reason
        assert autoware.state.mode is Mode.STOP
        autoware.set(mode=Mode.AUTONOMOUS)
        stub.wait_for(EventKind.IN_SERVICE)
        stub.command(HOLD)
        stub.until(lambda: autoware.state[:2] == (RouteState.UNSET, Mode.STOP))


def test_the_planned_route_and_the_doors_are_read():
    with stub_and_bridge("autoware", confirm_by="timer", stop_time_s=0) as (stub, _):
        autoware = make_stack("autoware", stub.node, x=190.0, kind=AutowareOnABlock).autoware
        stub.command(rebalance(60, heading_rad=0))
        assert "behind it in its lane" in stub.wait_for(EventKind.REFUSED).reason

        autoware.set(has_open_door=True, is_in_emergency=True)
        stub.wait_for(EventKind.OUT_OF_SERVICE)
        autoware.set(is_in_emergency=False)
        stub.wait_for(EventKind.IN_SERVICE)
        stub.command(PICKUP._replace(position=autoware.body.pose.position))
        stub.wait_for(EventKind.ARRIVED)
        stub.poses.clear()
        stub.until(lambda: len(stub.poses) > 5)
        assert EventKind.BOARDED not in {event.kind for event in stub.events}
        autoware.set(has_open_door=False)
        stub.wait_for(EventKind.BOARDED)
