"""Bridged vehicles under the real dispatcher, with messages lost and every part restarting."""

import math
import random

import numpy as np
import pytest

from amod_dispatch.protocol import GoalKind, HandoffState, Poses, Request, RideState
from amod_dispatch.scenario.scenario import Scenario
from amod_dispatch.service.journal import Journal
from amod_dispatch.service.service import Service
from test.vehicle.bridge.rig import RADIUS_M, Rig
from test.vehicle.bridge.stand_ins import Autoware, Body, GoalFollower

RIDES = 12


@pytest.mark.parametrize("seed", range(2))
@pytest.mark.parametrize("kind", [GoalFollower, Autoware])
def test_every_rider_is_really_carried_to_their_destination(kind, seed):
    luck = random.Random(seed)
    given = {"policy": "test.vehicle.bridge.relay:Relay", "crash_share": 0.01, "seed": seed}
    scenario = Scenario.load("lab", {**given, "demand_model": None, "silence_timeout_s": 10})
    service = Service(scenario, Journal(None, 86_400))
    rigs = {n: Rig(kind, 2, body=Body((5.0, 9.0 * n), 0.5), name=f"v{n}") for n in range(3)}
    rigs = {rig.name: rig for rig in rigs.values()}
    places = [(luck.uniform(0, 30), luck.uniform(0, 30)) for _ in range(2 * RIDES)]
    requests = [Request(f"r{n}", 60 * n, *places[2 * n : 2 * n + 2]) for n in range(RIDES)]
    standing_at = {request.ride_id: request.origin for request in requests}
    states, handoffs, witnessed = {}, {}, set()

    def witness(rig):
        """A rider gets in only where they stand, and out only where the vehicle does."""
        for goal in rig.vehicle.memory.done:
            if (rig.name, goal) not in witnessed:
                witnessed.add((rig.name, goal))
                assert math.dist(rig.body.pose.position, goal.position) <= RADIUS_M
                if goal.kind is GoalKind.PICKUP:
                    assert standing_at.pop(goal.ride_id) == goal.position
                else:
                    standing_at[goal.ride_id] = goal.position

    for now_s in range(1, 5000):
        dispatcher = service.dispatcher
        dispatcher.set_time(now_s)
        for request in requests:
            if request.time_s <= now_s and request.ride_id not in states:
                dispatcher.handle_request(request)
        for rig in rigs.values():
            for _ in range(10):
                rig.run(0.1)
                witness(rig)
            position = np.array([rig.driver.pose.position])
            dispatcher.handle_poses(Poses([rig.name], position, np.zeros(1)))
            while rig.vehicle.events:
                event = rig.vehicle.events.pop(0)
                if luck.random() > 0.1:
                    dispatcher.handle_event(event._replace(time_s=now_s))
            if luck.random() < 0.005:
                rig.restart()
        if now_s % 2 == 0:
            snapshot = dispatcher.snapshot(now_s)
            service.apply(snapshot, service.solve(snapshot))
        outbox = service.outbox()
        states |= {status.ride_id: status.state for status in outbox.statuses}
        handoffs |= {news.ride_id: news for news in outbox.handoffs}
        for rig in rigs.values():
            for news in handoffs.values():
                rig.vehicle.doors.handle_handoff(
                    news.ride_id, news.leg, news.state is HandoffState.SET_DOWN
                )
        for command in outbox.commands:
            rigs[command.vehicle_id].latest = command
        for rig in rigs.values():
            is_sent = any(command.vehicle_id == rig.name for command in outbox.commands)
            is_latched = rig.vehicle.activity == "waiting for the dispatcher"
            if hasattr(rig, "latest") and (is_sent or is_latched) and luck.random() > 0.1:
                rig.vehicle.handle_command(rig.latest)
        if len(states) == RIDES and all(state.is_final for state in states.values()):
            break

    assert list(states.values()) == [RideState.COMPLETED] * RIDES
    assert standing_at == {request.ride_id: request.destination for request in requests}
    assert any(news.state is HandoffState.COLLECTED for news in handoffs.values())
