from amod_dispatch.protocol import EventKind
from amod_dispatch.vehicle.stacks.autoware.api import PLANNER_FAILED, Call, Mode, RouteState
from test.needs import require
from test.ros.bridge.depot import desk_and_bridge, make_stack
from test.vehicle.bridge.rig import HOLD, PICKUP, rebalance
from test.vehicle.bridge.stand_ins import AutowareOnABlock

srv = require("autoware_adapi_v1_msgs.srv")
SET, CHANGE, CLEAR, ENGAGE, STOP = Call


def test_the_error_code_is_autowares():
    assert srv.SetRoutePoints.Response.ERROR_PLANNER_FAILED == PLANNER_FAILED


def test_rerouting_engaging_again_refusals_and_a_persons_stop():
    with desk_and_bridge("autoware", allow_goal_modification=True) as (desk, _):
        stack = make_stack("autoware", desk.node)
        autoware = stack.autoware

        def drive_off():
            desk.command(rebalance(900, heading_rad=0))
            desk.until(lambda: autoware.state.is_engaged)
            start_x = stack.body.pose.position[0]
            desk.until(lambda: desk.poses and desk.poses[-1].pose.pose.position.x > start_x + 4)

        def divert():
            autoware.calls.clear()
            desk.command(rebalance(round(stack.body.pose.position[0]) + 20, heading_rad=0))
            desk.hear(EventKind.ARRIVED)
            return autoware.calls

        drive_off()
        assert divert() == [CHANGE]
        drive_off()
        assert autoware.calls == [CHANGE, CLEAR, SET, ENGAGE]
        autoware.is_reroute_safe = False
        desk.command(rebalance(950, heading_rad=0))
        desk.until(lambda: autoware.calls[-2:] == [CHANGE, CHANGE])
        autoware.is_reroute_safe = True
        desk.until(lambda: autoware.route.position[0] == 950)
        request = stack.requests[-1]
        assert (request.header.frame_id, request.option.allow_goal_modification) == ("map", True)

        desk.command(rebalance(2000))
        assert desk.hear(EventKind.REFUSED).reason == "Autoware found no route: empty route"

        drive_off()
        autoware.set(is_in_emergency=True)
        assert "emergency stop" in desk.hear(EventKind.OUT_OF_SERVICE).reason
        autoware.set(is_in_emergency=False)
        desk.events.clear()
        desk.hear(EventKind.IN_SERVICE)

        autoware.set(mode=Mode.STOP)
        assert "somebody has stopped" in desk.hear(EventKind.OUT_OF_SERVICE).reason
        assert autoware.state.mode is Mode.STOP
        autoware.set(mode=Mode.AUTONOMOUS)
        desk.hear(EventKind.IN_SERVICE)
        desk.command(HOLD)
        desk.until(lambda: autoware.state[:2] == (RouteState.UNSET, Mode.STOP))


def test_the_planned_route_and_the_doors_are_read():
    with desk_and_bridge("autoware", confirm_by="timer", stop_time_s=0) as (desk, _):
        autoware = make_stack("autoware", desk.node, x=190.0, kind=AutowareOnABlock).autoware
        desk.command(rebalance(60, heading_rad=0))
        assert "behind it in its lane" in desk.hear(EventKind.REFUSED).reason

        autoware.set(has_open_door=True, is_in_emergency=True)
        desk.hear(EventKind.OUT_OF_SERVICE)
        autoware.set(is_in_emergency=False)
        desk.hear(EventKind.IN_SERVICE)
        desk.command(PICKUP._replace(position=autoware.body.pose.position))
        desk.hear(EventKind.ARRIVED)
        desk.poses.clear()
        desk.until(lambda: len(desk.poses) > 5)
        assert EventKind.BOARDED not in {event.kind for event in desk.events}
        autoware.set(has_open_door=False)
        desk.hear(EventKind.BOARDED)
