import numpy as np
import pytest
from rclpy.serialization import deserialize_message, serialize_message

from amod_dispatch import msg
from amod_dispatch.protocol import (
    Cancellation,
    Command,
    Event,
    EventKind,
    Goal,
    GoalKind,
    HandoffState,
    Poses,
    Request,
    RideState,
    RideStatus,
)
from amod_dispatch.ros.convert import fleet_messages, messages

HEADER = messages.to_header(25_200.123, "map")
GOALS = Goal(GoalKind.HANDOFF, (0.1, -2.0), "é=1", 2, 0.0), Goal(GoalKind.REBALANCE, (3.0, 4.0))
COMMANDS = [Command("a", 2**40, 7, GOALS), Command("b", 2**40, 8, GOALS[1:])]
EVENT = Event(25_200.123, "a", EventKind.ARRIVED, 2**40, 7, GOALS[0], "why")


def sent(message):
    return deserialize_message(serialize_message(message), type(message))


@pytest.mark.parametrize(
    ("enum", "message"),
    [
        (GoalKind, msg.Goal),
        (EventKind, msg.VehicleEvent),
        (RideState, msg.RideStatus),
        (HandoffState, msg.Handoff),
    ],
)
def test_constants_agree_with_the_messages(enum, message):
    constants = {name: getattr(message, name) for name in dir(message) if name[0].isupper()}
    constants.pop("SLOT_TYPES")
    assert constants == {member.name: member.value for member in enum}


def test_whole_milliseconds_survive_a_stamp():
    for time_s in np.random.default_rng(0).uniform(0, 1e8, 2000).tolist():
        assert messages.from_stamp(messages.to_stamp(round(time_s, 3))) == round(time_s, 3)


def test_single_messages_survive_the_wire():
    for request in (Request("x", 5.25, (1.0, 2.0), (3.0, 4.0), True, 60.0), Cancellation("x")):
        assert messages.from_request(sent(messages.to_request(request, "map")), 0) == request
    status = RideStatus("x", 3, RideState.ASSIGNED, "a", 12.5, 1, "why")
    assert messages.from_status(sent(messages.to_status(HEADER, status))) == status
    assert messages.from_command(sent(messages.to_command(HEADER, COMMANDS[0]))) == COMMANDS[0]
    assert messages.from_event(sent(messages.to_event(EVENT, "map")), 0) == EVENT
    poses = messages.from_odometry(sent(messages.to_odometry(HEADER, "a", (1, 2), -3)), "a")
    assert (*poses.position[0], *poses.heading_rad) == pytest.approx((1, 2, -3))


def test_fleet_messages_survive_the_wire():
    goals = sent(fleet_messages.to_fleet_goals(HEADER, 2**40, COMMANDS))
    assert fleet_messages.from_fleet_goals(goals) == COMMANDS

    poses = Poses(
        ["a", "b"], np.array([[1.0, 2], [3, 4]]), np.ones(2), np.array([True, False]), 25_200.123
    )
    state = sent(fleet_messages.to_fleet_state(HEADER, poses, [EVENT]))
    heard, events = fleet_messages.from_fleet_state(state)
    assert events == [EVENT]
    assert all(map(np.array_equal, heard, poses))

    state.x_m.pop()
    with pytest.raises(ValueError, match="differ in length"):
        fleet_messages.from_fleet_state(state)
