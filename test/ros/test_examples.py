"""The example vehicle and booking client, with a real dispatcher."""

import runpy
import subprocess
import sys
from types import SimpleNamespace

import rclpy

from amod_dispatch.msg import Goal, VehicleCommand, VehicleEvent
from test.ros.peers import PATIENCE_S, new_namespace, node_command, ros_arguments, running
from test.support import ROOT


def test_the_vehicle_carries_the_clients_rider(tmp_path):
    namespace = new_namespace()

    def example(name):
        return [sys.executable, ROOT / "examples" / name, *ros_arguments(namespace)]

    settings = {"scenario": "lab", "policy": "nearest", "tick_s": 0.2, "journal": "off"}
    with (
        running(node_command("dispatcher", namespace, **settings)),
        running(example("own_vehicle.py"), cwd=tmp_path),
    ):
        said = subprocess.check_output(example("booking_client.py"), text=True, timeout=PATIENCE_S)
    assert "You have arrived." in said.splitlines()


def test_the_vehicle_keeps_the_rules_that_a_plain_ride_does_not_need(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    example = runpy.run_path(str(ROOT / "examples" / "own_vehicle.py"))
    events = []

    def start():
        taxi = example["Taxi"]()
        taxi.events = SimpleNamespace(publish=lambda event: events.append(event.kind))
        return taxi

    def goal(kind, x, ride_id="a"):
        made = Goal(kind=kind, ride_id=ride_id)
        made.pose.position.x = float(x)
        return made

    def answers(number, first, *rest, ticks=0):
        events.clear()
        taxi.obey(VehicleCommand(epoch=1, command_id=number, goal=first, next_goals=list(rest)))
        for _ in range(ticks):
            taxi.tick()
        return events

    rclpy.init(args=ros_arguments(new_namespace()))
    try:
        taxi, ride, kinds = start(), (goal(Goal.PICKUP, 0), goal(Goal.DROPOFF, 50)), VehicleEvent
        assert answers(2, *ride, ticks=1) == [kinds.ACCEPTED, kinds.ARRIVED, kinds.BOARDED]
        assert answers(1, goal(Goal.HOLD, 0, "")) == []
        taxi.destroy_node()
        taxi = start()
        assert answers(3, goal(Goal.PICKUP, 9, "b")) == [kinds.REFUSED]
        assert answers(4, *ride, ticks=4) == [kinds.BOARDED, kinds.ACCEPTED]
        assert answers(5, goal(Goal.DROPOFF, 1)) == [kinds.ACCEPTED, kinds.ARRIVED, kinds.ALIGHTED]
        assert taxi.position == (2, 0)
    finally:
        rclpy.shutdown()
