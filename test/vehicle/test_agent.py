"""The one state machine, as the simulator runs it and as the bridge does."""

import pytest

from amod_dispatch.protocol import Command, EventKind, Goal, GoalKind
from amod_dispatch.runs.run import Run
from test.support import plain_scenario
from test.vehicle.bridge.rig import Rig

ORIGIN, DESTINATION = (5.0, 0.0), (15.0, 0.0)


def goals(text):
    """+r0 is a pickup, -r0 a drop-off, and a bare word a kind of goal."""
    kinds = {"+": (GoalKind.PICKUP, ORIGIN), "-": (GoalKind.DROPOFF, DESTINATION)}
    return tuple(
        Goal(*kinds[word[0]], word[1:]) if word[0] in kinds else Goal(GoalKind[word], (9.0, 9.0))
        for word in text.split()
    )


def simulated(*lists):
    """The events of a vehicle that is given each list in turn, and then time to finish."""
    simulator = Run(plain_scenario([(0, ORIGIN, DESTINATION)] * 2, [(0, 0)])).simulator
    simulator.tick()
    simulator.handle_commands([Command("v0", 1, n, listed) for n, listed in enumerate(lists, 1)])
    return simulator.advance(200).events


def bridged(*lists):
    rig = Rig(stop_time_s=1)
    for listed in lists:
        rig.command(*listed)
    rig.run(200)
    return [event for event in rig.vehicle.events if event.kind is not EventKind.IN_SERVICE]


@pytest.mark.parametrize("vehicle", [simulated, bridged])
@pytest.mark.parametrize(
    ("impossible", "reason"),
    [
        ("+r0 +r1 -r0 -r1", "r0 would be on board, and must be set down first"),
        ("+r0 +r0 -r0", "r0 would be on board, and must be set down first"),
        ("+r0 -r1", "r0 would be on board, and must be set down first"),
        ("+r0 REBALANCE -r0", "r0 would be on board, and must be set down first"),
        ("+r0 HOLD", "r0 would be on board, and must be set down first"),
        ("+r0 -r0 -r1", "r1 is not on board, so cannot be set down"),
    ],
)
def test_it_refuses_a_list_that_it_cannot_do_and_keeps_the_last(vehicle, impossible, reason):
    accepted, refused, *later = vehicle(goals("+r1 -r1"), goals(impossible))
    assert (accepted.kind, refused.kind) == (EventKind.ACCEPTED, EventKind.REFUSED)
    assert refused.reason == reason
    assert [event.goal.ride_id for event in later] == ["r1"] * 4


def test_a_simulated_and_a_bridged_vehicle_report_the_same_of_a_long_list():
    listed = goals("+r0 -r0 +r1 -r1 REBALANCE")
    in_simulator, on_bridge = ([e[2:] for e in run(listed)] for run in (simulated, bridged))
    assert in_simulator == on_bridge
    assert [kind.name for kind, *_ in on_bridge] == [
        "ACCEPTED",
        *["ARRIVED", "BOARDED", "ARRIVED", "ALIGHTED"] * 2,
        "ARRIVED",
    ]
